import { join } from 'node:path';
import { findProgram, withVersions } from '../../support/process/find.js';
import { quietly } from '../compilers/quietly.js';
import type { Compiler, SliceToolchain, Tool } from '../model.js';
import { newerFunctions } from '../sysroots/newer-functions.js';
import { zigAppleHeaders, zigRootFiles } from '../sysroots/zig-root.js';
import { systemName } from '../targets/known-slices.js';
import { isApple } from '../targets/target.js';
import { supportPath, wrapperPath, xbinPath, zigRoot } from './paths.js';
import { type GeneratedFile, render, script } from './template.js';

/** A tool with what its template needs to know of the other files in the toolchain folder. */
type WithOtherFields<T> = T & Record<string, unknown>;

/** The slice's compilers and linker, which name each other and the files of `supportFiles`. */
export function placedTools(slice: SliceToolchain, folder: string): Record<string, Tool | undefined> {
  const { cc, ld } = slice.tools;
  const place = (compiler: Compiler): Compiler => placedCompiler(compiler, slice, folder);
  return { cc: place(cc), 'c++': place(slice.tools['c++']), ld: ld && placedLinker(ld, 'ld', slice, folder) };
}

export function supportFiles(slice: SliceToolchain, folder: string): GeneratedFile[] {
  const { cc, ld } = slice.tools;
  const root = cc.zig && !(isApple(slice) && slice.sysroot) ? zigRootFiles(slice, cc.zig.library) : [];
  return [
    ...root.map((file) => ({ ...file, path: join(zigRoot(folder), file.path) })),
    // For the fixup, which calls zig itself and needs it to find its library.
    ...(cc.zig ? [script(supportPath(folder, slice, 'zig'), { command: cc.command.slice(0, 1), env: cc.env })] : []),
    ...(ld ? linkerFiles(ld, 'ld', slice, folder) : []),
    ...(isApple(slice) ? appleFiles(slice, folder) : []),
  ];
}

function placedCompiler(compiler: Compiler, slice: SliceToolchain, folder: string): WithOtherFields<Compiler> {
  const ownLinker = slice.tools.ld?.rules && wrapperPath(folder, slice, 'ld');
  const linking = ownLinker ? ['-fuse-ld=lld', `--ld-path=${ownLinker}`] : [];
  const root = zigRoot(folder);
  // Without the last, clang would look for a GCC beside zig.
  const gnuRoot = quietly([`--sysroot=${root}`, `--gcc-toolchain=${root}`]);
  const appleRoot = slice.sysroot ? [] : ['-isysroot', root];
  const helpers = compiler.zig && isApple(slice) ? [`-B${supportPath(folder, slice, '')}`] : [];
  return {
    ...compiler,
    command: [...compiler.command, ...(compiler.zig ? (isApple(slice) ? appleRoot : gnuRoot) : [])],
    linkFlags: [...linking, ...helpers, ...(compiler.linkFlags ?? [])],
    ownLinker,
    // zig's linker puts debug information into a PDB.
    usesCodeView: compiler.zig && slice.os === 'windows',
    // The linker for Mach-O is zig's own, or of another LLVM, and cannot read this one's bitcode.
    lacksLto: compiler.zig && isApple(slice),
    checkHeader: isApple(slice) && supportPath(folder, slice, 'check.h'),
  };
}

function placedLinker(ld: Tool, name: string, slice: SliceToolchain, folder: string): WithOtherFields<Tool> {
  return {
    ...ld,
    builder: supportPath(folder, slice, `${name}-libraries`),
    partialLinker: ld.link?.partial && supportPath(folder, slice, 'partial-ld'),
    compiler: wrapperPath(folder, slice, 'cc'),
    xbin: xbinPath(folder),
  };
}

function linkerFiles(ld: Tool, name: string, slice: SliceToolchain, folder: string): GeneratedFile[] {
  if (!ld.link) return [];
  const builder: Tool = { ...placedLinker(ld, name, slice, folder), script: 'zig/libraries' };
  const files = [script(supportPath(folder, slice, `${name}-libraries`), builder)];
  const { partial } = ld.link;
  if (!partial) return files;
  return [
    ...files,
    script(supportPath(folder, slice, 'partial-ld'), placedLinker(partial, 'partial-ld', slice, folder)),
    ...linkerFiles(partial, 'partial-ld', slice, folder),
  ];
}

function appleFiles(slice: SliceToolchain, folder: string): GeneratedFile[] {
  const { zig } = slice.tools.cc;
  const include = slice.sysroot ? join(slice.sysroot, 'usr/include') : zigAppleHeaders(zig?.library ?? '');
  const values = { system: systemName(slice), minOs: slice.minOs, functions: newerFunctions(include, slice) };
  const header = { path: supportPath(folder, slice, 'check.h'), text: render('shell/apple/check.h.hbs', values) };
  if (!zig) return [header];
  // clang runs this after it has compiled and linked with -g in one call, and fails without it.
  const dsymutil = script(supportPath(folder, slice, 'dsymutil'), {
    command: [findProgram(...withVersions('dsymutil')) ?? 'true'],
  });
  return [header, dsymutil];
}

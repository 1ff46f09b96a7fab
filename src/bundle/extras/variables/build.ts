import { hash } from 'node:crypto';
import { chmodSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { writeElf } from '../../../formats/elf/edit/edit.js';
import { readElf } from '../../../formats/elf/read.js';
import type { Image } from '../../../loader/graph.js';
import { systemErrorCode } from '../../../support/errors.js';
import { futureRealPath } from '../../../support/files/paths.js';
import { copyFileSync, readFileSync, realpathSync } from '../../../support/files/read.js';
import { readTree } from '../../../support/files/tree.js';
import { makeWorkFolder } from '../../../support/files/work-folder.js';
import { cacheFolder } from '../../../support/host/cache-folder.js';
import { packagePath } from '../../../support/host/package-root.js';
import { findProgram, withVersions } from '../../../support/process/find.js';
import type { Finished } from '../../../support/process/run.js';
import { runSync } from '../../../support/process/run.js';
import { ignoreFolder, variable } from '../../../support/records/observations.js';
import { refuseNewerFormat } from '../../../support/records/versioned.js';
import { lastLines } from '../../../support/text/words.js';
import type { Placing } from '../../model/platform.js';
import { readableImages } from '../../model/platform.js';
import type { SetterBuild } from '../../model/setter-rules.js';

const FLAGS = ['-shared', '-O2', '-std=gnu11', '-w', '-ffreestanding', '-fno-builtin', '-fno-stack-protector'];

/** Why a bundle gets no library to set its variables. */
export interface Failure {
  cause: string;
  remedy: string;
  /** What the compiler printed, if one was found and failed. */
  output?: string;
}

const SHOWN_LINES = 10;

/** The library holds the newest version of the variables' file that it reads, after the words in native/version.h. */
export function refuseNewerLibrary(path: string): void {
  const version = /xbin-env reads version (\d+)/.exec(readFileSync(path, 'latin1'))?.[1];
  refuseNewerFormat(path, version, 'make the bundle anew in an empty folder');
}

/** The file of the library that sets variables, built for this program's target. */
export function buildLibrary<I extends Image>(
  platform: Placing<I>,
  program: I,
  toolchainCompiler?: string,
): string | Failure {
  const target = platform.setter.buildFor(program);
  const name = platform.setter.fileName;
  const sources = [...readTree(packagePath('native'))].flatMap(([path, entry]) =>
    entry.type === 'file' ? { path, text: readFileSync(entry.source, 'utf8') } : [],
  );
  const key = hash('sha256', JSON.stringify([sources, FLAGS, target])).slice(0, 16);
  const cached = join(cacheFolder(), `env-${key}`, name);
  const isSound = (path: string): boolean => readableImages(platform, path).some(({ arch }) => arch === program.arch);
  if (isSound(cached)) return realpathSync(cached);
  // A receipt would say that it was sought in vain.
  for (const folder of [dirname(cached), futureRealPath(dirname(cached))]) ignoreFolder(folder);

  const work = makeWorkFolder('xbin-env');
  const remove = (): void => rmSync(work, { recursive: true, force: true });
  for (const { path, text } of sources) {
    mkdirSync(dirname(join(work, path)), { recursive: true });
    writeFileSync(join(work, path), text);
  }
  let failure: Failure | undefined;
  for (const compiler of compilers(target, toolchainCompiler)) {
    const built = join(work, name);
    rmSync(built, { force: true });
    const { failed, output } = compile(compiler, target, work, name);
    const cause = `${compiler} failed to compile ${name}, which sets the variables`;
    if (failed)
      failure ??= { cause, remedy: 'Mend it, name another in $XBIN_CC', output: lastLines(output, SHOWN_LINES) };
    if (failed || !isSound(built)) continue;
    addNeeds(built, target.needs ?? []);
    chmodSync(built, 0o755);
    if (!store(built, cached)) {
      process.once('exit', remove);
      return realpathSync(built);
    }
    remove();
    return realpathSync(cached);
  }
  remove();
  return failure ?? { cause: 'no C compiler for the target was found', remedy: 'Install one, name one in $XBIN_CC' };
}

/** False if the cache cannot be written. Another run may be storing the same file, so it appears in one step. */
function store(built: string, cached: string): boolean {
  try {
    mkdirSync(dirname(cached), { recursive: true });
    copyFileSync(built, `${cached}.${process.pid}`);
    renameSync(`${cached}.${process.pid}`, cached);
    return true;
  } catch (error) {
    if (systemErrorCode(error) === undefined) throw error;
    return false;
  }
}

/** Whichever of them builds for another target is found out by its result. */
function* compilers(target: SetterBuild, ofToolchain?: string): Generator<string> {
  const [XBIN_CC, CC, ZIG] = ['XBIN_CC', 'CC', 'ZIG'].map(variable);
  for (const name of [XBIN_CC, ofToolchain, ...target.compilers, ...withVersions('clang'), CC, ZIG, 'zig']) {
    const found = name && findProgram(name);
    if (found) yield found;
  }
}

function compile(compiler: string, target: SetterBuild, cwd: string, output: string): Finished {
  const run = (args: string[]): Finished => runSync(compiler, args, { cwd });
  const isZig = /^zig(\.|$)/.test(basename(compiler));
  const common = [...FLAGS, target.source, ...target.flags, ...(isZig ? [] : (target.gnuFlags ?? [])), '-o', output];
  const own = [...common, ...(target.ownFlags ?? [])];
  if (isZig) return run(['cc', '-target', target.zigTriple, ...own]);
  if (!/^clang/.test(basename(compiler))) return run(own);
  const linkWith = (linker: string[]): Finished => {
    const clang = (args: string[]): Finished => run([`--target=${target.triple}`, ...linker, ...args]);
    return clang([...common, ...(target.clangFlags?.(cwd, clang) ?? [])]);
  };
  const first = linkWith(['-fuse-ld=lld']);
  // Apple's clang has no lld, and needs none.
  return first.failed ? linkWith([]) : first;
}

function addNeeds(path: string, needs: readonly string[]): void {
  const elf = needs.length > 0 ? readElf(path) : undefined;
  if (!elf) return;
  writeElf(`${path}.new`, elf, { ...elf.names, needed: [...new Set([...elf.names.needed, ...needs])] });
  renameSync(`${path}.new`, path);
}

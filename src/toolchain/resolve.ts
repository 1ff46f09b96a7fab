import { resolve } from 'node:path';
import { UsageError, XbinError } from '../support/errors.js';
import { findClang } from './compilers/clang.js';
import {
  type Additions,
  checkedDeps,
  findLauncher,
  sharedLibraryFolders,
  withAdditions,
} from './compilers/deps-and-launcher.js';
import { findGcc } from './compilers/gcc.js';
import { findXcode } from './compilers/xcode.js';
import { findZig } from './compilers/zig.js';
import type {
  CompilerName,
  FindCompiler,
  Installation,
  Refusal,
  Request,
  SliceToolchain,
  Toolchain,
  ToolchainOptions,
} from './model.js';
import { findRunner } from './runners/find-runner.js';
import { strayLinkWarnings, withSysroot } from './sysroots/choose.js';
import { isApple, parseTarget, type Slice } from './targets/target.js';

const FINDERS: Record<CompilerName, FindCompiler> = { xcode: findXcode, clang: findClang, zig: findZig, gcc: findGcc };

const NEEDS_SH: Refusal = {
  cause: "like every compiler's, its wrappers are sh scripts, which Windows cannot run",
  remedy: 'Run this command in WSL (wsl --install).',
};

export type Refused = Refusal & { name: CompilerName };

/** Picks the compiler for a target and settles every flag. Writes nothing. */
export function resolveToolchain(targetName: string, options: ToolchainOptions = {}): Toolchain {
  const found = searchToolchain(targetName, options);
  if (!Array.isArray(found)) return found;
  throw new XbinError(describeRefusals(targetName, options, found));
}

export function describeRefusals(targetName: string, options: ToolchainOptions, refused: readonly Refused[]): string {
  const details = refused.map(({ name, cause, remedy }) => `  ${name}: ${cause}\n    ${remedy}`);
  const subject = options.compiler ? `${options.compiler} cannot` : 'no compiler here can';
  return `${subject} build for ${parseTarget(targetName).name}\n\n${details.join('\n')}`;
}

/** The toolchain, or what each compiler lacks. */
export function searchToolchain(targetName: string, options: ToolchainOptions): Toolchain | Refused[] {
  const request = makeRequest(targetName, options);
  const additions: Additions = {
    deps: checkedDeps(options.deps ?? []),
    static: request.static,
    launcher: options.launcher === undefined ? undefined : findLauncher(options.launcher),
  };
  const names = options.compiler ? [options.compiler] : compilersFor(request.slices[0], request.static);
  if (process.platform === 'win32') return [{ name: options.compiler ?? 'clang', ...NEEDS_SH }];
  const refused: Refused[] = [];
  for (const name of names) {
    const found: Installation | Refusal = FINDERS[name](request);
    if ('cause' in found) {
      refused.push({ name, ...found });
      continue;
    }
    const missing = found.slices[0]?.tools['c++'].message;
    if (missing && !options.compiler && 'slices' in findZig(request)) {
      refused.push({ name, cause: 'it has no C++', remedy: missing });
      continue;
    }
    const reason = options.compiler ? 'named by --compiler' : reasonAfter(refused);
    return {
      target: request.name,
      compiler: { name, path: found.path, version: found.version, reason },
      slices: found.slices.map((slice) => withRunner(withAdditions(slice, additions), additions)),
      static: request.static,
      deps: additions.deps,
      options: settled(options, additions),
      warnings: [...new Set([...request.slices.flatMap(strayLinkWarnings), ...(found.warnings ?? [])])],
    };
  }
  return refused;
}

function compilersFor(slice: Slice, isStatic = false): CompilerName[] {
  if (isApple(slice)) return ['xcode', 'clang', 'zig'];
  if (slice.abi === 'msvc') return ['clang'];
  // GCC's C++ library is the one that such a system has, and that its other libraries use.
  return slice.os !== 'windows' && !isStatic ? ['clang', 'gcc', 'zig'] : ['clang', 'zig', 'gcc'];
}

function makeRequest(targetName: string, options: ToolchainOptions): Request {
  const { name, slices } = parseTarget(targetName, options);
  const [first, ...rest] = slices;
  const possible = compilersFor(first);
  if (options.compiler && !possible.includes(options.compiler)) {
    throw new UsageError(`${options.compiler} does not build for ${name}. Choose from ${possible.join(', ')}.`);
  }
  if (options.static && isApple(first)) {
    throw new UsageError("Apple's systems have no static programs. Leave out --static: the fixup bundles libraries.");
  }
  const sysroots = options.sysroot ?? [];
  return {
    name,
    slices: [withSysroot(first, sysroots), ...rest.map((slice) => withSysroot(slice, sysroots))],
    static: options.static === true,
    named: options.compiler !== undefined,
  };
}

function settled(
  { compiler, minOs, archs, sysroot, launcher }: ToolchainOptions,
  additions: Additions,
): ToolchainOptions {
  const isPath = launcher?.includes('/');
  return {
    compiler,
    minOs,
    archs,
    sysroot: sysroot?.map((path) => resolve(path)),
    static: additions.static,
    launcher: isPath ? additions.launcher?.join(' ') : launcher,
    deps: additions.deps,
  };
}

function withRunner(slice: SliceToolchain, additions: Additions): SliceToolchain {
  const runner = findRunner(slice, additions.static, sharedLibraryFolders(slice, additions.deps));
  return 'tool' in runner ? { ...slice, tools: { ...slice.tools, run: runner.tool } } : slice;
}

function reasonAfter(refused: readonly Refused[]): string {
  const passed = refused.map(({ name, cause }) => `not ${name}, as ${cause}`);
  return ['the first that can serve the target', ...passed].join('; ');
}

import { resolve } from 'node:path';
import { XbinError } from '../support/errors.js';
import { findClang } from './compilers/clang.js';
import { findXcode } from './compilers/xcode.js';
import { findZig } from './compilers/zig.js';
import {
  COMPILER_NAMES,
  type CompilerName,
  type FindCompiler,
  type Refusal,
  type Toolchain,
  type ToolchainOptions,
} from './model.js';
import { checkSysroot, strayLinkWarnings } from './sysroot.js';
import { parseTarget } from './target.js';

const FINDERS: Record<CompilerName, FindCompiler> = { xcode: findXcode, clang: findClang, zig: findZig };

type Refused = Refusal & { name: CompilerName };

/** Picks the compiler for a target and settles every flag. Writes nothing. */
export function resolveToolchain(targetName: string, options: ToolchainOptions = {}): Toolchain {
  const target = parseTarget(targetName, options);
  const sysroot = options.sysroot === undefined ? undefined : resolve(options.sysroot);
  if (sysroot) checkSysroot(sysroot, target);

  const refused: Refused[] = [];
  for (const name of options.compiler ? [options.compiler] : COMPILER_NAMES) {
    const found = FINDERS[name](target, sysroot);
    if ('cause' in found) {
      refused.push({ name, ...found });
      continue;
    }
    const reason = options.compiler ? 'named by --compiler' : reasonAfter(refused);
    return {
      target: target.name,
      compiler: { name, path: found.path, version: found.version, reason },
      slices: target.slices.map((slice) => ({ ...slice, sysroot: found.sysroot, tools: found.tools(slice) })),
      warnings: sysroot ? strayLinkWarnings(sysroot) : [],
    };
  }
  const details = refused.map(({ name, cause, remedy }) => `  ${name}: ${cause}\n    ${remedy}`);
  const subject = options.compiler ? `${options.compiler} cannot` : 'no compiler here can';
  throw new XbinError(`${subject} build for ${target.name}\n\n${details.join('\n')}`);
}

function reasonAfter(refused: readonly Refused[]): string {
  const passed = refused.map(({ name, cause }) => `not ${name}, as ${cause}`);
  return ['the first that can serve the target', ...passed].join('; ');
}

import { existsSync } from 'node:fs';
import type { SliceToolchain } from '../../toolchain/model.js';
import { isApple } from '../../toolchain/targets/target.js';
import { isInAppleSdk, isInstalledHere, type Missing } from './where.js';

/** Only errors count: a configure step prints "not found" for much that it can do without. */
const PATTERNS: [Missing['kind'], RegExp][] = [
  ['header', /fatal error: '([^']+)' file not found/],
  ['header', /fatal error: (\S+): No such file or directory/],
  ['header', /(?:configure: error|ERROR): .*?([\w/+-]+\.h)\b/],
  ['framework', /(?:framework not found(?: for -framework)?|unable to find framework) '?(\w+)/],
  ['framework', /(\w+) framework not found|ERROR: Dependency "(appleframeworks)" not found/],
  ['library', /(?:library not found for |unable to find library |cannot find )-l([\w+.-]*\w)/],
  [
    'library',
    /unable to find \w+ system library '([^']+)'|ERROR: C\S* (?:shared or static )?library '([^']+)' not found/,
  ],
  ['package', /CMake Error.*\n\s+Could NOT find (\w+)(?![^)]*(?:EXECUTABLE|Interpreter))/],
  [
    'package',
    /CMake Error.*\n\s+(?:By not providing "Find(\S+)\.cmake"|Could not find a package configuration file provided by\s+"(\S+)")/,
  ],
  ['package', /CMake Error.*\n\s+Could not find (\w+?)_(?:LIB|INCLUDE)\w* using the following/],
  [
    'package',
    /(?:No package '([^']+)' found|Package '([^']+)', required by .* not found)[\s\S]*(?:CMake Error|Consider adjusting the PKG_CONFIG_PATH)/,
  ],
  ['package', /ERROR: Dependency (?:"([^"]+)" not found|lookup for (\S+) with method)/],
  [
    'package',
    /configure: error: .*?\b(?:lib([\w+-]{2,})(?<!rary|raries|tool)|(zlib)|([\w+-]+) (?:library|development))\b.*(?:not found|required|missing|not installed)/i,
  ],
];

/** Says where to get the header, library or package that a step failed on. */
export function missingHint(output: string, slice: SliceToolchain): string | undefined {
  const missing = firstMissing(output);
  if (!missing) return undefined;
  const { kind, name } = missing;
  if (isApple(slice) && isInAppleSdk(missing) && !hasFrameworks(slice)) {
    const other =
      kind === 'package' || kind === 'library'
        ? ' Or build it for the same target, and name the result with --deps.'
        : '';
    return `The ${kind} ${name} is part of Apple's SDK, which this toolchain lacks. Name a copy of the SDK with --sysroot, or build on a Mac.${other}`;
  }
  if (isInstalledHere(missing, slice))
    return `The ${kind} ${name} is installed on this machine, where xbin does not look unless told: pass --sysroot /.`;
  // Any other header may as well be one that the project failed to generate.
  if (kind === 'header' || kind === 'framework') return undefined;
  return `The project needs ${name}. Build that for the same target, and name the result with --deps.`;
}

function firstMissing(output: string): Missing | undefined {
  for (const [kind, pattern] of PATTERNS) {
    const name = pattern.exec(output)?.slice(1).find(Boolean);
    if (name) return { kind, name };
  }
  return undefined;
}

function hasFrameworks({ sysroot }: SliceToolchain): boolean {
  return sysroot !== undefined && existsSync(`${sysroot}/System/Library/Frameworks`);
}

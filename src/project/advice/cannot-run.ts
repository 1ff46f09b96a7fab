import { basename } from 'node:path';
import { describeIfSound } from '../../bundle/binaries.js';
import { isFolder } from '../../support/files/paths.js';
import { readTree } from '../../support/files/tree.js';
import type { SliceToolchain } from '../../toolchain/model.js';
import { isBuiltFor } from '../../toolchain/targets/built-for.js';

/** The kernel refuses a foreign program or lacks its loader. A shell then says so, or reads it as a script. */
const NOT_RUN = /Exec format error|cannot execute|Syntax error|syntax error near|: not found|No such file or directory/;
const CHECKS: [RegExp, string][] = [
  [
    /error: cannot (run test program|check for file existence) wh\w+ cross compiling/,
    'Give its answer after --, as in ac_cv_NAME=yes: the name stands beside the check in configure.',
  ],
  [
    /0xunknown/,
    'It asks the processor for its features: look for an option such as --disable-native, and give it after --.',
  ],
  [/try_run\(\) invoked in cross-compiling mode/i, 'Set the variables that CMake lists above, after --, with -D.'],
  [/Can ?not run test applications in this cross environment/, 'Look for an option that skips the check.'],
];

export function cannotRunHint(
  output: string,
  slice: SliceToolchain,
  isMakeBased: boolean,
  folders: readonly string[],
): string | undefined {
  const answer = CHECKS.find(([pattern]) => pattern.test(output))?.[1];
  if (answer) return `A check needs to run a program for ${slice.name}, which it cannot do here. ${answer}`;
  if (/ERROR: .*(exe_wrapper is needed|cannot be run|not executable.*cross)/i.test(output))
    return `The build runs a program for ${slice.name}, which cannot run here. A generator needs native: true in meson.build.`;

  const program = foreignProgram(output, slice, folders);
  if (!program) return undefined;
  const remedy = isMakeBased
    ? 'If it is a test, name the make targets without it after --, or turn the tests off. If it generates code, it must ' +
      "be compiled with this machine's compiler, $(CC_FOR_BUILD): if the project has a variable for that, set it after --, as in HOSTCC=cc."
    : 'Turn that step off after --, or give the project a copy of the program that was built for this machine.';
  return `${program} is a program for ${slice.name}, and the build tried to run it here. ${remedy}`;
}

/** A program of the slice that a complaint about running names. */
function foreignProgram(output: string, slice: SliceToolchain, folders: readonly string[]): string | undefined {
  const complaints = output.split('\n').filter((line) => NOT_RUN.test(line));
  const names = new Set(
    complaints.flatMap((line) => line.match(/[^\s:'"]+(?=['"]?:)/g) ?? []).map((path) => basename(path)),
  );
  if (names.size === 0) return undefined;
  for (const folder of folders.filter(isFolder)) {
    for (const [path, entry] of readTree(folder)) {
      const file = entry.type === 'file' && names.has(basename(path)) ? describeIfSound(entry.source) : undefined;
      if (file && isBuiltFor(file, slice) && file.slices.some(({ type }) => type.endsWith('executable'))) return path;
    }
  }
  return undefined;
}

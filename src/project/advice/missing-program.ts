/** A name with a slash or a dot is rather a script of the project's own, and one in capitals an unset variable. */
const NAME = '([a-z][\\w+-]*)';

/** Only where the step ends on it: a configure script looks for many programs that it can do without. */
const PATTERNS = [
  `ERROR: Program '${NAME}' not found`,
  `Can't exec "${NAME}": No such file.*\\nautoreconf: `,
  `(?:make(?:\\[\\d+\\])?|sh(?:: (?:line )?\\d+)?): ${NAME}: (?:No such file or directory|(?:[Cc]ommand )?not found)\\n.*\\*\\*\\* .*Error 127`,
].map((pattern) => new RegExp(pattern));

const IN_CMAKE = [
  /CMake Error.*\n\s+Could NOT find (\w+) \(missing: \w+_EXECUTABLE\)/,
  /No CMAKE_ASM_(NASM)_COMPILER could be found/,
];

/** Names the program of this machine that a step failed for want of. */
export function missingProgramHint(output: string): string | undefined {
  const name = [...PATTERNS, ...IN_CMAKE].map((pattern) => pattern.exec(output)?.[1]).find(Boolean);
  return (
    name && `The build runs ${name}, which is not on PATH. Install it, or turn off the part that needs it after --.`
  );
}

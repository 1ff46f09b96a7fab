import { createReadStream } from 'node:fs';
import { posix } from 'node:path';
import { createInterface } from 'node:readline';

/** The absolute paths that a program asked for, each with the number of the first call that had this outcome. */
export interface LookUps {
  found: Map<string, number>;
  missed: Map<string, number>;
}

/** The process, the call, its first string and its result. Every byte of a string is written in hexadecimal. */
const CALL = /^\d+ +(\w+)\([^"]*"((?:\\x[\da-f]{2})*)".*\) += (-1 \w+|\d+)/;
/** What fails in any other call was not looked for: it was to be made or removed. */
const LOOKS = /^(open|exec|f?access|l?stat|newfstatat|fstatat|readlink|chdir)/;

export function straceArguments(log: string): string[] {
  // With -D strace steps aside, so that the exit status and the parent are the program's own.
  const whole = ['-e', 'status=successful,failed', '-e', 'signal=none'];
  return ['-D', '-f', '--seccomp-bpf', '-qq', '-xx', '-e', 'trace=%file', ...whole, '-o', log, '--'];
}

/** `first` is the file that bubblewrap starts. What comes before is its own work. */
export async function readLookUps(log: string, first: string): Promise<LookUps> {
  const lookUps: LookUps = { found: new Map(), missed: new Map() };
  let hasStarted = false;
  let calls = 0;
  for await (const line of createInterface({ input: createReadStream(log), crlfDelay: Number.POSITIVE_INFINITY })) {
    const [, call = '', hex = '', result = ''] = CALL.exec(line) ?? [];
    const given = Buffer.from(hex.replaceAll('\\x', ''), 'hex').toString();
    hasStarted ||= call === 'execve' && given === first;
    if (!hasStarted || !given.startsWith('/') || !LOOKS.test(call) || line.includes('O_CREAT')) continue;
    const path = posix.resolve(given);
    const paths = result === '-1 ENOENT' ? lookUps.missed : result.startsWith('-') ? undefined : lookUps.found;
    if (paths?.has(path) === false) paths.set(path, calls++);
  }
  return lookUps;
}

import { statSync } from 'node:fs';
import { XbinError } from '../../support/errors.js';
import { findProgram } from '../../support/process/find.js';
import { ALL_VARIABLES, runSync } from '../../support/process/run.js';
import { supervise } from '../../support/process/supervise.js';
import { indented } from '../../support/text/words.js';
import { straceArguments } from './trace.js';

const SETUID = 0o4000;
/** Nothing outlives the program, and a signal reaches all its processes as it would from a terminal. */
const PROCESS_FLAGS = ['--unshare-pid', '--die-with-parent', '--new-session'];

export function findBubblewrap(): string {
  const bwrap = findProgram('bwrap');
  if (!bwrap)
    throw new XbinError('xbin try needs bubblewrap, and bwrap is not on PATH. On Debian, run: apt install bubblewrap');
  return bwrap;
}

/** A root that is ready to start a program in. */
export class Bubblewrap {
  /** Why look-ups cannot be recorded, if they cannot. */
  readonly whyUntraced?: string;
  private readonly command: string[];

  /** A first run with the shell tells the failures of the tools from those of the program. */
  constructor(bwrap: string, rootArguments: readonly string[], log: string) {
    const plain = [bwrap, ...PROCESS_FLAGS, ...rootArguments];
    const strace = findProgram('strace');
    const traced = [strace ?? '', ...straceArguments(log), ...plain];
    if (!strace) this.whyUntraced = 'strace is not on PATH. On Debian, run: apt install strace';
    else if (statSync(bwrap).mode & SETUID) this.whyUntraced = `strace cannot follow ${bwrap}, which is setuid.`;
    else this.whyUntraced = failureOf(traced)?.replace(/^/, 'strace does not work here; it must be 5.3 or later.\n');
    this.command = this.whyUntraced === undefined ? traced : plain;
    const failure = this.whyUntraced === undefined ? undefined : failureOf(plain);
    if (failure === undefined) return;
    throw new XbinError(
      `bubblewrap cannot make a root here. It needs user namespaces, which containers and some systems turn off.\n${failure}`,
    );
  }

  /** Returns the exit status. */
  run(command: readonly string[], keepStdoutFree: boolean): Promise<number> {
    let info = '';
    return supervise([...this.command, '--info-fd', '3', '--', ...command], {
      env: {},
      keepStdoutFree,
      // A Ctrl-C must not end bubblewrap, which would kill the program before it has cleaned up.
      detached: true,
      onInfo: (text) => {
        info += text;
      },
      // bubblewrap passes no signal on. Its child leads the program's group.
      recipient: () => -Number(/"child-pid": *(\d+)/.exec(info)?.[1]) || undefined,
    });
  }
}

function failureOf([program = '', ...args]: readonly string[]): string | undefined {
  const { failed, output } = runSync(program, [...args, '--', '/bin/sh', '-c', ':'], { without: ALL_VARIABLES });
  return failed ? indented(output) : undefined;
}

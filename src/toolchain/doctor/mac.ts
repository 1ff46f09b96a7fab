import { findProgram } from '../../support/process/find.js';
import { ask, satisfies } from '../../support/process/versions.js';
import { isOlder } from '../../support/versions.js';
import type { Refusal } from '../model.js';

function query(name: string, ...args: string[]): string | undefined {
  const program = findProgram(name);
  return program && ask(program, args);
}

export function isMac(): boolean {
  return query('uname', '-s') === 'Darwin';
}

/** The set-ups that quietly give a Mac's builds the wrong architecture. */
export function macFaults(): Refusal[] {
  const faults: Refusal[] = [];
  const appleSilicon = query('sysctl', '-n', 'hw.optional.arm64') === '1';
  if (query('sysctl', '-n', 'sysctl.proc_translated') === '1') {
    faults.push({
      cause: 'this shell, or Node, runs under Rosetta, so tools take this Mac for an Intel one',
      remedy: 'Turn off "Open using Rosetta" for the terminal or run `arch -arm64 zsh`, and use an arm64 Node.',
    });
  }
  const [native, foreign] = appleSilicon ? ['/opt/homebrew', '/usr/local'] : ['/usr/local', '/opt/homebrew'];
  if (query('brew', '--prefix') === foreign) {
    faults.push({
      cause: `Homebrew in ${foreign} has ${appleSilicon ? 'x86_64' : 'arm64'} libraries, which this Mac's own code cannot link`,
      remedy: `Install Homebrew in ${native}, and put it first on PATH.`,
    });
  }
  // The command line tools have no xcodebuild. Those of Xcode 12.2 brought the SDK of macOS 11.
  const xcode = /^Xcode ([\d.]+)/.exec(query('xcodebuild', '-version') ?? '')?.[1];
  const sdk = query('xcrun', '--sdk', 'macosx', '--show-sdk-version');
  if (xcode ? !satisfies(xcode, '>=12.2') : sdk && isOlder(sdk, '11.0')) {
    const subject = xcode ? `Xcode ${xcode}` : `the macOS ${sdk} SDK`;
    faults.push({ cause: `${subject} cannot build for Apple silicon`, remedy: 'Install Xcode 12.2 or later.' });
  } else if (!xcode && !sdk) {
    faults.push({ cause: 'neither Xcode nor its command line tools work', remedy: 'Run: xcode-select --install' });
  }
  return faults;
}

import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { attempt } from './run.js';

let isReady = false;

/** The variables for Wine. All tests share one prefix, which takes seconds to make and is made on first use. */
export function wineEnv() {
  const WINEPREFIX = join(process.env.XBIN_TEST_SCRATCH, 'wine');
  // Without the overrides a new prefix asks to download Mono and Gecko, and a crash may give status 0.
  const env = { WINEPREFIX, WINEDEBUG: '-all', WINEDLLOVERRIDES: 'mscoree=;mshtml=;winedbg.exe=' };
  // Wine's services outlive the command, and would hold its pipes and the lock open.
  const alone = (...command) =>
    attempt('flock', ['--close', `${WINEPREFIX}.lock`, ...command], { env, stdio: 'ignore' });
  if (!isReady) {
    mkdirSync(WINEPREFIX, { recursive: true });
    // The server stays between tests, since it takes seconds to start. This fails if it is running already.
    alone('wineserver', '-p600');
    if (alone('wine', 'cmd', '/c', 'exit').status !== 0) throw new Error('Wine does not start');
  }
  isReady = true;
  return env;
}

/** Runs a Windows program, and returns its status and its output with Unix line ends. */
export function wine(program, args = []) {
  const { status, stdout } = attempt('wine', [program, ...args], {
    env: wineEnv(),
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  return { status, stdout: stdout.replaceAll('\r\n', '\n') };
}

import { dirname, join } from 'node:path';
import { describeFile } from '../bundle/binaries.js';
import { XbinError } from '../support/errors.js';
import { findProgram } from '../support/process/find.js';
import { ALL_VARIABLES, runSync } from '../support/process/run.js';
import { supervise } from '../support/process/supervise.js';
import { findRunner } from '../toolchain/runners/find-runner.js';
import { parseTarget } from '../toolchain/targets/target.js';
import type { Outcome, Run } from './model.js';

/** What a display and a terminal need. Any other variable could lead the program to this machine's files. */
const PASSED = /^(PATH|HOME|USER|TMPDIR|LANG|TERM|DISPLAY|XAUTHORITY|WAYLAND_DISPLAY|XDG_RUNTIME_DIR)$/;

/** A new prefix has no DLL but Windows' own. */
export async function tryInWine({ program, bundle, args, variables, scratch, options }: Run): Promise<Outcome> {
  const wine = findWine(program);
  const folder = `Z:${bundle.replaceAll('/', '\\')}`;
  const env = {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => PASSED.test(name))),
    // Of Wine's own messages, only those about a DLL that cannot be loaded.
    WINEDEBUG: '-all,err+module',
    // No offer to download Mono and Gecko, and no entries in the user's menus. With the debugger attached, a
    // program that has crashed often exits with status 0.
    WINEDLLOVERRIDES: 'mscoree=;mshtml=;winemenubuilder.exe=;winedbg.exe=',
    ...Object.fromEntries(
      Object.entries(variables).map(([name, value]) => [name, value.replaceAll('{bundle}', () => folder)]),
    ),
    WINEPREFIX: join(scratch, 'prefix'),
  };
  try {
    const made = await supervise([wine, 'wineboot', '--init'], { env: { ...env, WINEDEBUG: '-all' }, isQuiet: true });
    if (made !== 0)
      throw new XbinError(
        `${wine} could not make a new prefix in ${scratch}. Check that it runs, and that the disk has room.`,
      );
    const status = await supervise([wine, program, ...args], { env, keepStdoutFree: options.keepStdoutFree });
    return { runner: 'wine', status, traced: false, missingLibraries: [], suggestions: [], warnings: [] };
  } finally {
    // The prefix's own server, which would go on writing to it.
    const server = findProgram(join(dirname(wine), 'wineserver'), 'wineserver');
    if (server)
      for (const flag of ['-k', '-w']) runSync(server, [flag], { env, without: ALL_VARIABLES, stdio: 'ignore' });
  }
}

function findWine(program: string): string {
  const [image] = describeFile(program)?.slices ?? [];
  if (!image?.type.endsWith('executable')) throw new XbinError(`${program}: this is not a program. Give the .exe.`);
  const [slice] = parseTarget(`windows-${image.arch}-gnu`, {}).slices;
  const runner = slice && findRunner(slice, false, []);
  if (runner && 'cause' in runner)
    throw new XbinError(`${program} cannot be tried here: ${runner.cause}.\n${runner.remedy}`);
  const [wine] = runner?.name === 'wine' ? runner.tool.command : [];
  if (wine !== undefined) return wine;
  throw new XbinError(`${program}: xbin cannot hide this machine's DLLs from it. Try the bundle in Windows Sandbox.`);
}

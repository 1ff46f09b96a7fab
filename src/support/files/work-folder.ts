import { hash } from 'node:crypto';
import { mkdtempSync, readdirSync, readlinkSync, realpathSync, rmSync } from 'node:fs';
import { hostname, tmpdir } from 'node:os';
import { join } from 'node:path';
import { systemErrorCode, unlessAbsent } from '../errors.js';
import { ignoreFolder } from '../records/observations.js';

/** Makes a folder for the caller to fill and remove. It first removes those that killed runs have left in `parent`. */
export function makeWorkFolder(name: string, parent = tmpdir()): string {
  // A process number means something only on its own machine, and in its own container.
  const machine = hash('sha1', hostname() + unlessAbsent(() => readlinkSync('/proc/self/ns/pid'))).slice(0, 6);
  const ofThisMachine = new RegExp(`^[\\w.-]+-${machine}-(\\d+)-\\w{6}$`);
  for (const entry of unlessAbsent(() => readdirSync(parent)) ?? []) {
    const pid = ofThisMachine.exec(entry)?.[1];
    if (pid !== undefined && !isRunning(Number(pid)))
      unlessAbsent(() => rmSync(join(parent, entry), { recursive: true, force: true }));
  }
  const folder = mkdtempSync(join(parent, `${name}-${machine}-${process.pid}-`));
  for (const spelling of [folder, realpathSync.native(folder)]) ignoreFolder(spelling);
  return folder;
}

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return systemErrorCode(error) !== 'ESRCH';
  }
}

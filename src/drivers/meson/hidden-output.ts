import { appendFileSync, constants, existsSync, openSync, readlinkSync, statSync } from 'node:fs';
import { systemErrorCode } from '../../support/errors.js';

/**
 * Meson 1.0 drops what a script prints unless it fails. On Linux the lines can go to Meson's own terminal or pipe. In a
 * file, Meson would write over them.
 */
export function showIfHidden(lines: readonly string[]): void {
  const output = `/proc/${process.ppid}/fd/1`;
  try {
    if (lines.length === 0 || !existsSync(output) || readlinkSync(output) === readlinkSync('/proc/self/fd/1')) return;
    const stat = statSync(output);
    if (!stat.isFIFO() && !stat.isCharacterDevice()) return;
    // A pipe that has lost its reader would never open otherwise.
    appendFileSync(openSync(output, constants.O_WRONLY | constants.O_NONBLOCK), `${lines.join('\n')}\n`);
  } catch (error) {
    // They are in the install's log as well.
    if (systemErrorCode(error) === undefined) throw error;
  }
}

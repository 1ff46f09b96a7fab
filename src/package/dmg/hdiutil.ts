import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { run } from '../../support/process/run.js';
import { buildPlist } from '../../support/text/plist.js';
import type { Progress } from '../items.js';
import { requireTool, toolError } from '../tools.js';
import { HAS_CUSTOM_ICON, type ImageWriter } from './volume.js';

/** Spotlight and XProtect open a new volume at once, and hold it for some seconds. */
const BUSY = /Resource busy|Resource temporarily unavailable/i;
const RETRY_SECONDS = [0.5, 1, 2, 4, 8, 16, 30];

type Hdiutil = (verb: string, ...args: string[]) => Promise<void>;

export function hdiutilWriter(program: string): ImageWriter {
  return async ({ folder, name, hasIcon, license }, out, work, progress) => {
    const hdiutil = retrying(program, progress);
    const source = ['-srcfolder', folder, '-volname', name, '-fs', 'HFS+', '-ov'];
    if (hasIcon) {
      const writable = join(work, 'writable.dmg');
      await hdiutil('create', ...source, '-format', 'UDRW', writable);
      await flagCustomIcon(hdiutil, writable, join(work, 'mounted'));
      await hdiutil('convert', writable, '-ov', '-format', 'UDZO', '-o', out);
    } else await hdiutil('create', ...source, '-format', 'UDZO', out);
    if (license) {
      const resources = join(work, 'license.plist');
      writeFileSync(resources, buildPlist(license, resources));
      // udifrez wants a second path, and does not use it.
      await hdiutil('udifrez', '-xml', resources, '', out);
    }
  };
}

function retrying(program: string, progress: Progress): Hdiutil {
  return async (verb, ...args) => {
    for (let attempt = 0; ; attempt++) {
      const result = await run(program, [verb, ...args]);
      if (!result.failed) return;
      const seconds = RETRY_SECONDS[attempt];
      if (seconds === undefined || !BUSY.test(result.output)) throw toolError(program, `${verb} the image`, result);
      progress(`The image is busy; trying again in ${seconds} s`);
      await setTimeout(seconds * 1000);
    }
  };
}

/** The flag belongs to the volume's root, so it can only be set on the mounted volume. */
async function flagCustomIcon(hdiutil: Hdiutil, image: string, mountPoint: string): Promise<void> {
  const finderInfo = Buffer.alloc(32);
  finderInfo.writeUInt16BE(HAS_CUSTOM_ICON, 8);
  mkdirSync(mountPoint);
  await hdiutil('attach', image, '-readwrite', '-nobrowse', '-noautoopen', '-noverify', '-mountpoint', mountPoint);
  try {
    await requireTool('xattr', ['-wx', 'com.apple.FinderInfo', finderInfo.toString('hex'), mountPoint], 'set the icon');
  } finally {
    await hdiutil('detach', mountPoint).catch(() => hdiutil('detach', mountPoint, '-force'));
  }
}

import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { readCode } from '../../formats/macho/read.js';
import { XbinError } from '../../support/errors.js';
import { buildPlist, readPlist } from '../../support/plist.js';

/** Makes an app around a program, and returns the folder for its resources. `infoPlist` adds to the least that it needs. */
export function assembleApp(app: string, program: string, infoPlist: string | undefined): string {
  const isFlat = readCode(program)[0]?.macho.builds[0]?.platform.startsWith('ios') === true;
  const contents = isFlat ? app : join(app, 'Contents');
  const name = basename(app, '.app');
  const info = {
    CFBundleExecutable: basename(program),
    CFBundleIdentifier: `local.${name.replace(/[^A-Za-z0-9.-]/g, '-')}`,
    CFBundleInfoDictionaryVersion: '6.0',
    CFBundleName: name,
    CFBundlePackageType: 'APPL',
    ...(infoPlist === undefined ? {} : readPlist(infoPlist)),
  };
  if (typeof info.CFBundleExecutable !== 'string' || !/^(?!\.\.?$)[^/]+$/.test(info.CFBundleExecutable)) {
    throw new XbinError(`${infoPlist}: its CFBundleExecutable is no file name. Correct it, or leave it out.`);
  }
  const executable = join(contents, isFlat ? '' : 'MacOS', info.CFBundleExecutable);
  mkdirSync(dirname(executable), { recursive: true });
  copyFileSync(program, executable);
  writeFileSync(join(contents, 'Info.plist'), buildPlist(info, infoPlist ?? app));
  return isFlat ? app : join(contents, 'Resources');
}

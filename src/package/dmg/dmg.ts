import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readCode } from '../../formats/macho/read.js';
import { UsageError, XbinError } from '../../support/errors.js';
import { findProgram } from '../../support/process/find.js';
import { readIcon } from '../icon.js';
import { contentOf, fixedTime, type Item, type Progress } from '../items.js';
import type { DmgOptions } from '../options.js';
import { copyItems } from '../workspace.js';
import { hdiutilWriter } from './hdiutil.js';
import { licenseResources } from './license.js';
import { checkVolumeNames } from './names.js';
import type { ImageWriter } from './volume.js';
import { xorrisoWriter } from './xorriso.js';

const ICON_FILE = '.VolumeIcon.icns';
/** xorriso's limit. It holds on a Mac too, so that one command works on both. */
const MAX_NAME_BYTES = 32;
const BUNDLE_ENDING = /\.(app|framework|xcframework|bundle|plugin|component|vst3?|clap)$/;

type DmgWriter = (items: readonly Item[], out: string, work: string, progress: Progress) => Promise<void>;

/** Reads the options and finds the tool, so that a fault in either shows before any long work. */
export function prepareDmg(options: DmgOptions): DmgWriter {
  const { volumeName } = options;
  if (volumeName !== undefined && (volumeName === '' || volumeName !== fitVolumeName(volumeName))) {
    throw new UsageError(
      `${JSON.stringify(volumeName)} cannot name a volume. Use 1 to ${MAX_NAME_BYTES} bytes of UTF-8, with no slash, colon or control character.`,
    );
  }
  const icon = options.volumeIcon === undefined ? undefined : readIcon(options.volumeIcon);
  const license = options.license === undefined ? undefined : licenseResources(options.license);
  const writeImage = findImageWriter();

  return async (packed, out, work, progress) => {
    const top = packed[0]?.path ?? '';
    if (!packed.some((item) => item.type === 'file' && readCode(item.source).length > 0))
      throw new XbinError(`${top}: a dmg is for macOS, and this has no Mach-O code. Write a .zip or a .tar.gz.`);
    const items = volumeItems(packed, top, icon && { bytes: icon, source: join(work, ICON_FILE) });
    checkVolumeNames(items);
    progress('Writing the volume');
    const folder = join(work, 'volume');
    await copyItems(items, folder);
    const name = volumeName ?? fitVolumeName(top.replace(BUNDLE_ENDING, '') || top);
    await writeImage(
      { folder, name, hasIcon: items.some(({ path }) => path === ICON_FILE), license },
      out,
      work,
      progress,
    );
  };
}

function findImageWriter(): ImageWriter {
  const hdiutil = findProgram('hdiutil');
  if (hdiutil) return hdiutilWriter(hdiutil);
  const xorriso = findProgram('xorriso');
  if (xorriso) return xorrisoWriter(xorriso);
  throw new XbinError(
    'Away from a Mac, a .dmg needs xorriso on PATH. Install it (apt install xorriso), or write a .zip, which needs nothing.',
  );
}

function fitVolumeName(name: string): string {
  const characters = [...name.replace(/[/:\p{Cc}]/gu, '-')];
  while (Buffer.byteLength(characters.join('')) > MAX_NAME_BYTES) characters.pop();
  return characters.join('');
}

/** A bundle or a file lies on the volume. A plain folder becomes the volume. */
function volumeItems(
  packed: readonly Item[],
  top: string,
  icon: { bytes: Buffer; source: string } | undefined,
): Item[] {
  const isWhole =
    packed.length === 1 || BUNDLE_ENDING.test(top) || packed.some(({ path }) => path === `${top}/Contents/Info.plist`);
  const content = isWhole ? packed : contentOf(packed);
  const items = content.filter(({ path }) => !icon || path !== ICON_FILE);
  const time = fixedTime() ?? new Date();
  if (items.some(({ path }) => /^[^/]+\.app$/.test(path)) && !items.some(({ path }) => path === 'Applications'))
    items.push({ type: 'link', path: 'Applications', target: '/Applications', size: 0, time });
  if (icon) {
    writeFileSync(icon.source, icon.bytes);
    items.push({ type: 'file', path: ICON_FILE, source: icon.source, mode: 0o644, size: icon.bytes.length, time });
  }
  return items;
}

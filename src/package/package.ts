import { mkdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { VerifyOptions } from '../bundle/options.js';
import { verify } from '../bundle/verify.js';
import { readEntitlements } from '../signing/code/entitlements.js';
import { findSigner, GET_TASK_ALLOW } from '../signing/identity/identity.js';
import { sign } from '../signing/sign.js';
import { UsageError, XbinError } from '../support/errors.js';
import { FaultsError } from '../support/fault.js';
import { futureRealPath, isFolder } from '../support/files/paths.js';
import { isWithin, treePath } from '../support/files/tree.js';
import { flagOf, pickOptions } from '../support/option-table.js';
import { writeAppImage } from './appimage/appimage.js';
import { writeTarGz } from './archive/tar.js';
import { writeZip } from './archive/zip.js';
import { symbolsFor } from './debug-symbols.js';
import { prepareDmg } from './dmg/dmg.js';
import { composedNameWarnings } from './dmg/names.js';
import { type Item, listItems, type Progress } from './items.js';
import { findNotary, type Notary } from './notarize.js';
import { APPIMAGE_OPTIONS, type PackageOptions } from './options.js';
import { withTarget } from './target.js';
import { copyItems, withWorkspace } from './workspace.js';
import { deliver, type WrittenFile } from './written-file.js';

export const ENDING = /\.(dmg|AppImage|zip|tar\.gz|tgz)$/i;

export interface PackageResult extends WrittenFile {
  format: 'dmg' | 'AppImage' | 'zip' | 'tar.gz';
  notarized: boolean;
  /** The archive of the debug symbols. */
  debugSymbols?: WrittenFile;
  warnings: string[];
}

/** Verifies a bundle and packs it into `out`, whose ending picks the format. The bundle itself is only read. */
export async function createPackage(
  path: string,
  name: string,
  options: PackageOptions = {},
  progress: Progress = () => {},
): Promise<PackageResult> {
  const out = withTarget(name, path);
  const format = checkRequest(out, options);
  const signer = format === 'dmg' ? findSigner(options.sign) : undefined;
  const notary = options.notarize === undefined ? undefined : findNotary(options.notarize);
  const writeDmg = format === 'dmg' ? prepareDmg(options) : undefined;
  const target = futureRealPath(out);

  progress('Verifying');
  const { source, warnings } = await verifiedBundle(path, options);
  if (treePath(source, target) !== undefined)
    throw new UsageError(`${out} would lie inside ${source}, which it packs. Write it beside that.`);
  const symbolsName = `${basename(target).replace(ENDING, '')}-debug-symbols`;
  const symbols =
    options.debugSymbols === undefined ? undefined : symbolsFor(source, options.debugSymbols, symbolsName);
  warnings.push(...(symbols?.warnings ?? []));

  return withWorkspace(target, async (work) => {
    let bundle = source;
    if (options.sign !== undefined || options.entitlements !== undefined) {
      progress('Signing');
      await copyItems(listItems(source), join(work, 'signed'));
      bundle = join(work, 'signed', basename(source));
      warnings.push(...(await sign(bundle, options)).warnings);
      // A signing tool may break the bundle and still report success.
      await verifiedBundle(bundle, options);
    }
    const file = join(work, 'out', basename(target).replace(/dmg$/i, 'dmg'));
    mkdirSync(dirname(file));
    if (writeDmg) {
      await writeDmg(listItems(bundle), file, work, progress);
      signer?.({ path: file, subject: out, kind: 'image' });
      if (notary) await notarize(notary, file, [file], progress);
    } else if (format === 'AppImage') {
      warnings.push(...(await writeAppImage({ bundle, packed: listItems(bundle) }, options, file, work, progress)));
    } else {
      if (notary) warnings.push(...(await notarizeContent(notary, bundle, work, progress)));
      const items = listItems(bundle);
      warnings.push(...composedNameWarnings(items));
      await writeArchive(items, file, progress);
    }
    let debugSymbols: WrittenFile | undefined;
    if (symbols) {
      const archive = join(work, symbolsName + symbols.ending);
      await writeArchive(symbols.items, archive, progress);
      debugSymbols = deliver(archive, join(dirname(target), basename(archive)));
    }
    return { ...deliver(file, target), format, notarized: notary !== undefined, debugSymbols, warnings };
  });
}

function writeArchive(items: readonly Item[], file: string, progress: Progress): Promise<void> {
  return (/\.zip$/i.test(file) ? writeZip : writeTarGz)(items, file, progress);
}

function checkRequest(out: string, options: PackageOptions): PackageResult['format'] {
  const ending = ENDING.exec(out)?.[1]?.toLowerCase();
  if (ending === undefined)
    throw new UsageError(`${out}: its ending picks the format. Use .dmg, .AppImage, .zip or .tar.gz.`);
  if (isFolder(out)) throw new UsageError(`${out} is a folder. Give the path of the file to write.`);
  if (ending !== 'dmg' && (options.volumeName ?? options.volumeIcon ?? options.license) !== undefined)
    throw new UsageError(`${out}: only a .dmg has a volume name, a volume icon or a licence. Leave them out.`);
  const [misplaced] = ending === 'appimage' ? [] : Object.keys(pickOptions(APPIMAGE_OPTIONS, options));
  if (misplaced !== undefined)
    throw new UsageError(`${out}: ${flagOf(misplaced)} is only for an .AppImage. Leave it out.`);
  if (options.notarize !== undefined) {
    if ((options.sign ?? '-') === '-')
      throw new UsageError('Apple notarizes only what a Developer ID has signed. Add --sign IDENTITY to --notarize.');
    if (options.entitlements !== undefined && readEntitlements(options.entitlements).values[GET_TASK_ALLOW] === true)
      throw new XbinError(`${options.entitlements}: Apple notarizes nothing that has ${GET_TASK_ALLOW}. Take it out.`);
  }
  if (ending === 'appimage') return 'AppImage';
  return ending === 'dmg' || ending === 'zip' ? ending : 'tar.gz';
}

async function verifiedBundle(path: string, options: VerifyOptions): Promise<{ source: string; warnings: string[] }> {
  const { path: source, faults, binaries, warnings } = await verify(path, options);
  if (faults.length > 0) throw new FaultsError(faults, 'nothing was packed');
  if (!isFolder(source) && binaries > 1) {
    throw new XbinError(
      `${path}: it needs libraries beside it, which a package of this one file would lack. ` +
        'Give the folder that holds them all; xbin fixup --out makes one.',
    );
  }
  return { source, warnings };
}

async function notarize(notary: Notary, upload: string, stapled: readonly string[], progress: Progress): Promise<void> {
  progress("Waiting for Apple's notary service");
  await notary.submit(upload);
  for (const path of stapled) await notary.staple(path);
}

/** An archive cannot hold a ticket, so the apps in it get theirs before it is made. Returns warnings. */
async function notarizeContent(notary: Notary, bundle: string, work: string, progress: Progress): Promise<string[]> {
  const items = listItems(bundle);
  const upload = join(work, `${basename(bundle)}.zip`);
  await writeZip(items, upload, progress);
  const apps = outermostApps(items).map((app) => join(bundle, '..', app));
  await notarize(notary, upload, apps, progress);
  if (apps.length > 0) return [];
  return ['Only an app or a dmg can hold a ticket, so macOS will ask Apple for this one when it first runs.'];
}

function outermostApps(items: readonly Item[]): string[] {
  const apps = items.flatMap(({ path }) => /^(.*\.app)\/Contents\/Info\.plist$/s.exec(path)?.[1] ?? []);
  return apps.filter((app) => !apps.some((other) => other !== app && isWithin(app, other)));
}

import { mkdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { hasDebugMap } from '../../../formats/macho/debug-map.js';
import type { MachOSlice } from '../../../formats/macho/model.js';
import { readMachO } from '../../../formats/macho/read.js';
import { copiedSlice, writeMachO } from '../../../formats/macho/write.js';
import type { MachOImage } from '../../../loader/apple/image.js';
import { XbinError } from '../../../support/errors.js';
import { isFolder } from '../../../support/files/paths.js';
import { readdirSync } from '../../../support/files/read.js';
import { findProgram, withVersions } from '../../../support/process/find.js';
import { runSync } from '../../../support/process/run.js';
import { buildPlist } from '../../../support/text/plist.js';
import { indented } from '../../../support/text/words.js';
import type { DebugFormat, Extraction } from '../../model/debug-format.js';
import { siblingsOfStrip } from '../binutils.js';

const DWARF_FOLDER = 'Contents/Resources/DWARF';
/** dsymutil leaves out an object that is gone or was built anew, and exits with 0. */
const LOST_OBJECT = /^warning: .*(unable to open object|no such file|timestamp mismatch).*$/im;

export const debugFormat: DebugFormat<MachOImage> = {
  fileName: (name) => `${name}.dSYM`,
  describes: (path, images) => images.some((image) => sliceIn(path, image)),
  extract(job) {
    const slices = job.images.flatMap((image) => dwarfOf(image, job) ?? []);
    if (slices.length === 0) return undefined;
    const name = basename(job.out, '.dSYM');
    mkdirSync(join(job.out, DWARF_FOLDER), { recursive: true });
    // Joined here, since dsymutil would need a lipo for it, and the slices may come from several files.
    const copies = slices.map((slice) => copiedSlice(slice));
    writeMachO(join(job.out, DWARF_FOLDER, name), copies, slices.length > 1 ? 'fat' : 'thin');
    const info = {
      CFBundleIdentifier: `com.apple.xcode.dsym.${name}`,
      CFBundleInfoDictionaryVersion: '6.0',
      CFBundlePackageType: 'dSYM',
      CFBundleVersion: '1',
    };
    writeFileSync(join(job.out, 'Contents/Info.plist'), buildPlist(info, job.out));
    return { path: job.out, hasLines: slices.length === job.images.length };
  },
};

/** Made from the objects if they are all there, or else taken from a dSYM of the same build. */
function dwarfOf(image: MachOImage, job: Extraction<MachOImage>): MachOSlice | undefined {
  const mapped = hasDebugMap(image.slice) ? image : job.originals(image).find(({ slice }) => hasDebugMap(slice));
  const made = mapped && runDsymutil(mapped, job);
  if (made && made.lost === undefined) return made.slice;
  const bundle = /^.*\.(app|framework|bundle|plugin)(?=\/)/s.exec(image.path)?.[0];
  const beside = [image.path, ...(bundle ? [bundle] : [])].map((path) => `${path}.dSYM`);
  const searched = beside.flatMap((path) => (job.options.search ?? []).map((folder) => join(folder, basename(path))));
  for (const path of [...beside, ...searched, ...beside.flatMap((each) => job.built(basename(each))), job.earlier]) {
    const slice = sliceIn(path, image);
    if (slice) return slice;
  }
  if (made) job.warn(`its dSYM is incomplete, as an object file is gone or has changed since the link (${made.lost})`);
  return made?.slice;
}

function sliceIn(dsym: string, { slice: { arch, macho } }: MachOImage): MachOSlice | undefined {
  const folder = join(dsym, DWARF_FOLDER);
  const slices = isFolder(folder)
    ? readdirSync(folder).flatMap((name) => readMachO(join(folder, name))?.slices ?? [])
    : [];
  return slices.find((slice) => slice.arch === arch && slice.macho?.uuid === macho.uuid);
}

function runDsymutil({ path, arch }: MachOImage, job: Extraction<MachOImage>): { slice: MachOSlice; lost?: string } {
  const tool = findProgram(...siblingsOfStrip('dsymutil', [], job.options), ...withVersions('dsymutil'));
  if (tool === undefined)
    throw new XbinError(`${path}: --debug-symbols needs dsymutil, and none is on PATH. Install LLVM or Xcode.`);
  const out = join(dirname(job.out), `${arch}.dwarf`);
  const { failed, stderr, output } = runSync(tool, ['--flat', `--arch=${arch}`, '-o', out, path]);
  const slice = failed ? undefined : readMachO(out)?.slices[0];
  if (slice) return { slice, lost: LOST_OBJECT.exec(stderr)?.[0].replace(/^warning: /, '') };
  throw new XbinError(
    `${path}: ${tool} could not make a dSYM of its ${arch} code; nothing was changed\n${indented(output)}`,
  );
}

import { basename, join, posix, resolve, win32 } from 'node:path';
import type { Part } from '../../formats/manifest.js';
import { DATA, newPart } from '../../formats/manifest.js';
import type { Image } from '../../loader/graph.js';
import { UsageError, XbinError } from '../../support/errors.js';
import { isFolder, namedPath, realPath, withSlashes } from '../../support/files/paths.js';
import { below, folderOf, isWithin, treePath } from '../../support/files/tree.js';
import { splitDestination } from '../../support/option-table.js';
import type { Site } from '../model/site.js';
import type { AddedFiles } from './added-files.js';
import { listSource } from './sources.js';

/** Copies in what `--data` names. Its programs and libraries become roots. */
export function deployData<I extends Image>(added: AddedFiles<I>, site: Site, sysroot: string | undefined): Part {
  const { platform, options, cache, findings } = added.context;
  const part = newPart(DATA);
  const sources = new Map<string, string>();
  for (const text of new Set(options.data)) {
    const { source, target } = locate(added, site, text);
    const entries = listSource(source, { sysroot, keepsLinks: platform.keepsLinks });
    const filled = new Set([...entries.keys()].filter((name) => name !== '').map(folderOf));
    const given = namedPath(splitDestination(text).path);
    for (const [name, entry] of entries) {
      if (below(target, name) === '') continue;
      const path = added.place(below(target, name));
      const images = entry.type === 'file' ? cache.readMember(path, entry, findings.faults) : [];
      const rival = sources.get(path) ?? programAt(added, path, images);
      if (entry.type === 'file' && rival !== undefined && rival !== entry.source) {
        const cause = `two different files have to go here: ${rival} and ${entry.source}`;
        findings.faults.push({
          kind: 'conflict',
          subject: path,
          archs: [],
          cause,
          remedy: 'Give one another place, with --data PATH=DEST.',
        });
        continue;
      }
      if (entry.type === 'file') sources.set(path, entry.source);
      for (const { arch, path: file } of images) added.offerBinary(path, arch, file);
      if (images.length === 0 && !(entry.type === 'folder' && added.exists(path))) added.addData(path, entry);
      if (!filled.has(name)) part[images.length > 0 ? 'binaries' : 'files'].set(path, [join(given, name)]);
    }
  }
  return part;
}

/** The project's own program at `path`, unless these images are a copy of it. */
function programAt<I extends Image>(added: AddedFiles<I>, path: string, images: readonly I[]): string | undefined {
  const isOther = (image: I): boolean => images.every((each) => each.fingerprint() !== image.fingerprint());
  const present = added.isOwn(path) ? added.context.members.imagesAt(path) : [];
  return present.find((image) => image.kind === 'executable' && isOther(image))?.path;
}

function locate<I extends Image>(added: AddedFiles<I>, site: Site, text: string): { source: string; target: string } {
  const { path: given, destination: written } = splitDestination(text);
  const destination = written && withSlashes(written);
  if (given === '' || destination === '') throw new UsageError(`--data ${text}: give PATH or PATH=DEST.`);
  const source = realPath(given);
  if (source === undefined) throw new XbinError(`${given}: no such file or folder. Check the path given to --data.`);
  if (treePath(source, added.layout.root) !== undefined)
    throw new UsageError(`--data ${given} holds the bundle itself. Give a folder beside it, or a part of this one.`);
  const name = basename(resolve(given));
  if (destination === undefined) return { source, target: below(site.data, name) };

  const subpath = posix.normalize(destination).replace(/^\.(\/|$)|\/$/g, '');
  if (win32.isAbsolute(destination) || isWithin(subpath, '..'))
    throw new UsageError(
      `--data ${text}: ${destination} is outside the bundle. Give a path below it, such as share/${name}.`,
    );
  const target = below(site.root, subpath);
  const isIntoFolder =
    destination.endsWith('/') ||
    (!isFolder(source) && (subpath === '' || added.tree.get(added.place(target))?.type === 'folder'));
  return { source, target: isIntoFolder ? below(target, name) : target };
}

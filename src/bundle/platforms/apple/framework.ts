import { isAbsolute, join, posix } from 'node:path';
import type { MachOImage } from '../../../loader/apple/image.js';
import { libraryFileName } from '../../../loader/apple/system.js';
import type { Edge } from '../../../loader/graph.js';
import { repairLayout } from '../../../signing/layout/all.js';
import { realPath } from '../../../support/files/paths.js';
import { existsSync, realpathSync } from '../../../support/files/read.js';
import {
  addEntry,
  below,
  type Entry,
  fileAt,
  folderOf,
  follow,
  physical,
  readEntry,
  readTree,
  relativePath,
  type Tree,
  treePath,
} from '../../../support/files/tree.js';
import type { Package } from '../../model/package.js';
import { packageFile } from '../../model/package.js';
import type { Findings } from '../../model/platform.js';
import type { FixupOptions } from '../../options.js';

const FOR_DEVELOPERS = /^(Headers|PrivateHeaders|Modules)$/;

/** A framework comes whole. */
export function packageLibrary(
  library: MachOImage,
  edge: Pick<Edge<MachOImage>, 'name'>,
  options: FixupOptions,
  findings: Findings,
): Package {
  const [name = '', ...inside] = libraryFileName(library.path).split('/');
  if (inside.length === 0) return packageFile(library, edge);
  const binary = inside.join('/');
  const folder = realpathSync(library.path.slice(0, -binary.length));
  const version = folderOf(binary);
  const entries: Tree = new Map([['', readEntry(folder)]]);
  const wanted = (path: string): boolean => options.frameworkHeaders === true || !FOR_DEVELOPERS.test(path);
  for (const [path, entry] of readTree(join(folder, version), wanted)) addEntry(entries, below(version, path), entry);
  if (version !== '') addVersionLinks(folder, binary, entries);
  settleLinks(folder, entries, findings);
  repairLayout(entries, name);
  if (!fileAt(entries, below(version, 'Resources/Info.plist')) && !entries.has('Info.plist')) {
    const remedy = 'Add one that names its library in CFBundleExecutable.';
    findings.faults.push({
      kind: 'layout',
      subject: folder,
      archs: [],
      cause: 'it has no Resources/Info.plist, so it cannot be signed',
      remedy,
    });
  }
  return { name, binary: physical(entries, binary), entries };
}

/** Only the version in use is copied, and the links to it are made anew: in installed frameworks they are often absent. */
function addVersionLinks(folder: string, binary: string, entries: Tree): void {
  const version = folderOf(binary);
  // Some vendors keep it where codesign does not look.
  const misplaced = ['Resources/Info.plist', 'Contents/Info.plist']
    .map((path) => realPath(join(folder, path)))
    .find((path) => path);
  if (misplaced && !entries.has(`${version}/Resources/Info.plist`))
    addEntry(entries, `${version}/Resources/Info.plist`, readEntry(misplaced));
  if (version !== 'Versions/Current')
    addEntry(entries, 'Versions/Current', { type: 'link', target: posix.basename(version) });
  for (const path of [...entries.keys()].filter((each) => folderOf(each) === version)) {
    const name = posix.basename(path);
    const linked =
      path === binary || name === 'Resources' || (name !== '_CodeSignature' && existsSync(join(folder, name)));
    if (linked) addEntry(entries, name, { type: 'link', target: `Versions/Current/${name}` });
  }
}

/** A link has to stay inside the copy: it becomes relative or a copy of its file, or else it is left out. */
function settleLinks(folder: string, entries: Tree, findings: Findings): void {
  for (const [path, entry] of entries) {
    if (entry.type !== 'link' || (!isAbsolute(entry.target) && follow(entries, path)?.exists)) continue;
    const real = realPath(join(folder, path));
    const inside = real && treePath(folder, real);
    const target: Entry | undefined = real === undefined ? undefined : readEntry(real);
    if (inside && entries.has(inside))
      entries.set(path, { type: 'link', target: relativePath(folderOf(path), inside) });
    else if (target?.type === 'file') entries.set(path, target);
    else {
      entries.delete(path);
      if (!inside)
        findings.warnings.push(
          `${join(folder, path)} was left out, because it is a link that leads out of the framework.`,
        );
    }
  }
}

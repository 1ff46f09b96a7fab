import { posix } from 'node:path';
import { withFile } from '../../formats/reader.js';
import { statSync } from '../../support/files/read.js';
import { below, type Entry, folderOf, isWithin, removeFrom, type Tree } from '../../support/files/tree.js';
import { type CodeBundles, SIGNATURE_FOLDER, sealedBundles } from '../code-bundle.js';
import type { Flaw } from './flaw.js';

const APPLE_DOUBLE_MAGIC = Buffer.from([0, 5, 0x16, 7]);
/** What the Finder and Apple's own tools leave beside `Contents`. */
const ALLOWED_IN_ROOT = ['.DS_Store', '.LSOverride', '.SoftwareDepot.tracking', 'Icon\r'];

/** How a Mac keeps a file's attributes in an archive, or on a disk that has none. */
export function isAppleDouble(path: string, entry: Entry): boolean {
  if (entry.type !== 'file' || !/(^|\/)\._[^/]+$/.test(path)) return false;
  return withFile(entry.source, (file) => file.peek(APPLE_DOUBLE_MAGIC.length).equals(APPLE_DOUBLE_MAGIC));
}

export function isPlainData(entry: Entry): boolean {
  return entry.type === 'file' && (entry.mode & 0o111) === 0;
}

/** Files that break a seal, and that nothing reads. */
export function* litterFlaws(tree: Tree, found: CodeBundles): Generator<Flaw> {
  const sealed = sealedBundles(tree, found);
  const signatures = new Set(found.bundles.map(({ base }) => below(base, SIGNATURE_FOLDER)));
  for (const [path, entry] of sealed.length > 0 ? tree : []) {
    const repair = (): void => removeFrom(tree, path);
    if (isAppleDouble(path, entry) && sealed.some((bundle) => isWithin(path, bundle.path)))
      yield { subject: path, cause: 'an AppleDouble file breaks the seal when a Mac unpacks it', repair };
    else if (signatures.has(folderOf(path)) && !belongsToSignature(posix.basename(path), entry))
      yield { subject: path, cause: `nothing but the seal may lie in ${SIGNATURE_FOLDER}`, repair };
  }
}

function belongsToSignature(name: string, entry: Entry): boolean {
  if (entry.type !== 'file') return false;
  return name === 'CodeResources' || (name === 'CodeSignature' && statSync(entry.source).size === 0);
}

/** A seal covers only `Contents`. */
export function* rootFlaws(tree: Tree, found: CodeBundles): Generator<Flaw> {
  const deep = sealedBundles(tree, found).filter(({ path, base }) => base === below(path, 'Contents'));
  const roots = new Set(deep.map(({ path }) => path));
  for (const [path, entry] of roots.size > 0 ? tree : []) {
    const name = posix.basename(path);
    if (path === '' || !roots.has(folderOf(path)) || name === 'Contents') continue;
    if (ALLOWED_IN_ROOT.includes(name) && isPlainData(entry)) continue;
    yield {
      subject: path,
      cause: 'it lies beside Contents, where no seal covers it, so Gatekeeper refuses the bundle',
      remedy: 'Move it into Contents/Resources, or out of the bundle.',
    };
  }
}

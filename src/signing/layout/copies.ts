import { unlessDamaged } from '../../formats/bytes.js';
import type { CodeSlice } from '../../formats/macho/model.js';
import { readCode } from '../../formats/macho/read.js';
import { readMachOImages } from '../../loader/apple/image.js';
import { readFileSync, statSync } from '../../support/files/read.js';
import { sameContent } from '../../support/files/same-content.js';
import { type Entry, follow, isWithin, type Tree } from '../../support/files/tree.js';
import { SIGNATURE_FOLDER } from '../code-bundle.js';
import { isAppleDouble } from './strays.js';

const MAX_LINK_SIZE = 1024;

/** Nothing for a damaged file, which is a fault of its own. */
export function codeOf(entry: Entry | undefined): CodeSlice[] {
  return (entry?.type === 'file' && unlessDamaged(() => readCode(entry.source))) || [];
}

/** Where a link leads, also if it has become a text file, as in a Git checkout on Windows. */
export function linkText(entry: Entry | undefined): string | undefined {
  if (entry?.type === 'link') return entry.target;
  const isShort = entry?.type === 'file' && statSync(entry.source).size < MAX_LINK_SIZE;
  return isShort ? readFileSync(entry.source, 'utf8') : undefined;
}

/**
 * What has to be added to `original` so that a link to it can stand in for `copy`, a file or folder. Nothing if the
 * two disagree about a file.
 */
export function additionsFrom(tree: Tree, copy: string, original: string): [string, Entry][] | undefined {
  const additions: [string, Entry][] = [];
  for (const [path, entry] of tree) {
    if (!isWithin(path, copy) || isDisposable(path.slice(copy.length), entry)) continue;
    const twin = original + path.slice(copy.length);
    const end = follow(tree, twin);
    if (!end || (!end.exists && tree.has(twin))) return undefined;
    if (!end.exists) additions.push([end.path, entry]);
    else if (!agrees(entry, entry.type === 'link' ? tree.get(twin) : tree.get(end.path))) return undefined;
  }
  return additions;
}

function isDisposable(path: string, entry: Entry): boolean {
  return path.split('/').includes(SIGNATURE_FOLDER) || path.endsWith('/.DS_Store') || isAppleDouble(path, entry);
}

function agrees(copy: Entry, original: Entry | undefined): boolean {
  if (copy.type === 'link') return original?.type === 'link' && original.target === copy.target;
  if (copy.type === 'folder' || original?.type !== 'file') return copy.type === original?.type;
  if (sameContent(copy.source, original.source)) return true;
  // Copies of one build differ once a tool has renamed or signed each on its own.
  const [copied, own] = [copy, original].map(({ source }) =>
    (unlessDamaged(() => readMachOImages(source)) ?? []).map((image) => image.fingerprint()),
  );
  return copied !== undefined && copied.length > 0 && copied.every((each) => own?.includes(each));
}

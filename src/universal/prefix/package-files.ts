import { readFileSync } from '../../support/files/read.js';
import type { FileEntry, Tree } from '../../support/files/tree.js';
import { bytesAsText } from '../../support/text/text.js';

export type PackageKind = 'pkg-config' | 'cmake' | 'libtool' | 'script';

/** A file that tells a later build where the libraries and headers are. */
export interface PackageFile {
  kind: PackageKind;
  path: string;
  /** The folder of the tree that is the file's install prefix. */
  home: string;
  entry: FileEntry;
  /** One character for each byte, and `\n` for any line end. `\s` would match 0xa0, a part of many UTF-8 letters. */
  text: string;
}

/** Each pattern captures the prefix. */
const PLACES: [PackageKind, RegExp][] = [
  ['pkg-config', /^(?:(.*)\/)?(?:lib(?:32|64|data)?|share)\/(?:[^/]+\/)?pkgconfig\/[^/]+\.pc$/],
  ['cmake', /^(?:(.*)\/)?(?:lib(?:32|64)?|share)\/.+\.cmake$/],
  ['cmake', /^(?:(.*)\/)?(?:cmake|CMake)\/[^/]+\.cmake$/],
  ['libtool', /^(?:(.*)\/)?lib(?:32|64)?\/.+\.la$/],
  ['script', /^(?:(.*)\/)?bin\/[^/]+[-_]config(?:-?[\d.]+)?$/],
];
const SHELL_SCRIPT = /^#![^\n]*[/ ](?:ba|da|k|z)?sh\b/;

export function readPackageFile(path: string, entry: FileEntry): PackageFile | undefined {
  const [kind, place] = PLACES.find(([, pattern]) => pattern.test(path)) ?? [];
  // A change would break the seal of a vendor's bundle.
  if (!kind || /\.(app|framework)\//.test(path)) return undefined;
  const text = bytesAsText(readFileSync(entry.source)).replace(/\r\n?/g, '\n');
  if (text.includes('\0') || (kind === 'script' && !SHELL_SCRIPT.test(text))) return undefined;
  return { kind, path, home: place?.exec(path)?.[1] ?? '', entry, text };
}

export function packageFilesIn(tree: Tree): PackageFile[] {
  return [...tree].flatMap(([path, entry]) => (entry.type === 'file' ? (readPackageFile(path, entry) ?? []) : []));
}

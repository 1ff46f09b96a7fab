import { createHash } from 'node:crypto';
import type { CodeSlice } from '../formats/macho/model.js';
import { readCode } from '../formats/macho/read.js';
import { chunksOf, withFile } from '../formats/reader.js';
import type { FileEntry, Tree } from '../support/tree.js';
import type { CodeBundle } from './code-bundle.js';
import { cdhash } from './code-directory.js';
import { detachedDirectories } from './detached.js';
import { readSignature } from './signature.js';

export interface FileHashes {
  sha1: Buffer;
  sha256: Buffer;
}

/** What this run has already hashed, by tree path, so that verifying a fresh result reads nothing twice. */
export class HashMemo {
  readonly codeWithGoodPages = new Set<string>();
  private readonly cdhashes = new Map<string, Buffer[] | undefined>();
  private readonly slices = new Map<string, readonly CodeSlice[]>();
  private readonly files = new Map<string, FileHashes>();

  hashesOf(path: string, { source }: FileEntry): FileHashes {
    let hashes = this.files.get(path);
    if (!hashes) {
      const [sha1, sha256] = [createHash('sha1'), createHash('sha256')];
      withFile(source, (file) => {
        for (const { bytes } of chunksOf(file)) for (const hash of [sha1, sha256]) hash.update(bytes);
      });
      hashes = { sha1: sha1.digest(), sha256: sha256.digest() };
      this.files.set(path, hashes);
    }
    return hashes;
  }

  /** Every cdhash of a file, each slice's best first; nothing if it is not Mach-O code. */
  cdhashesOf({ source }: FileEntry): Buffer[] | undefined {
    if (!this.cdhashes.has(source)) {
      const slices = this.slices.get(source) ?? readCode(source);
      const signatures = slices.flatMap((slice) => readSignature(slice) ?? []);
      const hashes = signatures.flatMap(({ best, directories }) => [...new Set([best, ...directories])].map(cdhash));
      this.cdhashes.set(source, slices.length > 0 ? hashes : undefined);
    }
    return this.cdhashes.get(source);
  }

  /** All the slices of a file that stays as it is. Their signatures are parsed already. */
  noteSlices({ source }: FileEntry, slices: readonly CodeSlice[]): void {
    this.slices.set(
      source,
      slices.toSorted((left, right) => left.position.index - right.position.index),
    );
  }

  forget(): void {
    this.codeWithGoodPages.clear();
    this.files.clear();
  }
}

/** A tree with what is needed to seal it or to check its seals. */
export interface Contents {
  tree: Tree;
  bundles: readonly CodeBundle[];
  plainBundles: readonly CodeBundle[];
  memo: HashMemo;
}

/** Every cdhash of a nested file or bundle; nothing if it is neither Mach-O code nor a signed plain bundle. */
export function cdhashesOf({ tree, bundles, plainBundles, memo }: Contents, path: string): Buffer[] | undefined {
  const detached = plainBundles.flatMap((bundle) => (bundle.path === path ? detachedDirectories(tree, bundle) : []));
  if (detached.length > 0 && !bundles.some((bundle) => bundle.path === path)) return detached.map(cdhash);
  const files =
    tree.get(path)?.type === 'folder'
      ? bundles.filter((bundle) => bundle.path === path).map(({ main }) => main)
      : [path];
  const hashes = files.map((file) => {
    const entry = tree.get(file);
    return entry?.type === 'file' ? memo.cdhashesOf(entry) : undefined;
  });
  return hashes.some((each) => each) ? hashes.flatMap((each) => each ?? []) : undefined;
}

import { createHash, type Hash, hash } from 'node:crypto';
import type { CodeSlice } from '../../formats/macho/model.js';
import { readCode } from '../../formats/macho/read.js';
import { chunksOf, type FileReader, withFile } from '../../formats/reader.js';
import type { FileEntry, Tree } from '../../support/files/tree.js';
import { cdhash, SHA1 } from '../code/code-directory.js';
import { readSignature } from '../code/signature.js';
import type { CodeBundle } from '../code-bundle.js';
import { detachedDirectories } from './detached.js';

export interface FileHashes {
  sha1: Buffer;
  sha256: Buffer;
}

function digestsOf(file: FileReader): string {
  const algorithms = ['sha1', 'sha256'];
  let running: Hash[] | undefined;
  for (const { bytes } of chunksOf(file)) {
    // Most resources are one chunk, and need no object that holds native memory until it is collected.
    if (bytes.length === file.size) return algorithms.map((name) => hash(name, bytes, 'binary')).join('');
    running ??= algorithms.map((name) => createHash(name));
    for (const each of running) each.update(bytes);
  }
  return (running ?? algorithms.map((name) => createHash(name))).map((each) => each.digest('binary')).join('');
}

/** What this run has already hashed, by tree path, so that verifying a fresh result reads nothing twice. */
export class HashMemo {
  readonly codeWithGoodPages = new Set<string>();
  private readonly cdhashes = new Map<string, Buffer[] | undefined>();
  private readonly slices = new Map<string, readonly CodeSlice[]>();
  /** Both digests of a file as one text, which takes a fifth of the memory of two buffers. */
  private readonly files = new Map<string, string>();

  hashesOf(path: string, { source }: FileEntry): FileHashes {
    const digests = this.files.get(path) ?? withFile(source, digestsOf);
    this.files.set(path, digests);
    const bytes = Buffer.from(digests, 'binary');
    return { sha1: bytes.subarray(0, SHA1.size), sha256: bytes.subarray(SHA1.size) };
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

// A bundle whose main executable is not Mach-O keeps the parts of its signature in files beside its seal.

import { unlessDamaged } from '../../formats/bytes.js';
import { withFile } from '../../formats/reader.js';
import { readFileSync } from '../../support/files/read.js';
import { below, fileAt, type Tree } from '../../support/files/tree.js';
import type { Slots } from '../code/blobs.js';
import { type CodeDirectory, digest, hashPages, parseCodeDirectory } from '../code/code-directory.js';
import { type CodeBundle, SIGNATURE_FOLDER } from '../code-bundle.js';

/** codesign files the alternate directories under the names of requirements. */
const DIRECTORY_FILES = ['CodeDirectory', ...[1, 2, 3, 4, 5].map((number) => `CodeRequirements-${number}`)];

/** The one with the strongest hash comes first. */
export function detachedDirectories(tree: Tree, { base }: CodeBundle): CodeDirectory[] {
  const files = DIRECTORY_FILES.flatMap((name) => fileAt(tree, below(base, `${SIGNATURE_FOLDER}/${name}`)) ?? []);
  const read = (source: string): CodeDirectory =>
    withFile(source, (file) => parseCodeDirectory(file.read(0, file.size, 'the code directory'), true));
  return files
    .flatMap(({ source }) => unlessDamaged(() => read(source)) ?? [])
    .sort((left, right) => right.hashType.size - left.hashType.size);
}

/** Why macOS would reject the signature, if it would. `bound` are the Info.plist and the seal. */
export function detachedFault(tree: Tree, bundle: CodeBundle, bound: Slots): string | undefined {
  const [directory] = detachedDirectories(tree, bundle);
  const main = fileAt(tree, bundle.main);
  if (!directory || !main) return 'it is not signed, though its bundle has a seal';
  const { hashType, pageSize, pageHashes, specialHashes, codeLimit } = directory;
  if ([...bound].some(([slot, content]) => !specialHashes.get(slot)?.equals(digest(hashType, content))))
    return 'Info.plist or CodeResources was changed after signing';
  const content = readFileSync(main.source);
  const hashes = Buffer.alloc(Math.ceil(content.length / pageSize) * hashType.size);
  hashPages(hashType, pageSize, content, 0, hashes);
  return content.length === codeLimit && hashes.equals(pageHashes) ? undefined : 'it was changed after it was signed';
}

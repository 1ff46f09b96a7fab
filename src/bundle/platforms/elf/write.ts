import { writeElf } from '../../../formats/elf/edit/edit.js';
import type { ElfImage } from '../../../loader/elf/image.js';
import { elfNames } from '../../../loader/elf/image.js';
import type { WriteJob } from '../../model/platform.js';
export function write({ tree, transaction, binaries, copyUnedited }: WriteJob<ElfImage>): void {
  copyUnedited();
  for (const [path, [binary]] of binaries) {
    const entry = tree.get(path);
    if (!binary || entry?.type !== 'file') continue;
    const { before, after, source } = binary;
    const names = elfNames(after);
    if (JSON.stringify(names) === JSON.stringify(elfNames(before)))
      tree.set(path, source === before ? entry : { ...entry, source: source.elf.path });
    else transaction.stage(tree, path, entry.mode, (staged) => writeElf(staged, source.elf, names));
  }
}

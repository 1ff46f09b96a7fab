import { ET_REL, SHT_SYMTAB } from '../../../formats/elf/constants.js';
import { ARCHITECTURES, multiarchOf } from '../../../formats/elf/cpu.js';
import { payloadStart, writeElf } from '../../../formats/elf/edit.js';
import { readSections } from '../../../formats/elf/headers.js';
import { readElf, readElfArchive } from '../../../formats/elf/read.js';
import { withFile } from '../../../formats/reader.js';
import { type ElfImage, elfNames, kindOf, readElfImages, systemOf } from '../../../loader/elf-image.js';
import { ldSo } from '../../../loader/ld-so.js';
import { physical, type Tree } from '../../../support/tree.js';
import { packageFile } from '../../gather/plugins.js';
import type { Layout } from '../../model/layout.js';
import type { FileDescription, Platform, WriteJob } from '../../model/platform.js';
import { besideLibraries } from '../../runtimes/qt/folders.js';
import { LLVM_STRIP } from '../../write/strip.js';
import { checkHeaders } from './check.js';
import { highestNeed } from './minimum.js';
import { relink } from './relink.js';

export const elf: Platform<ElfImage> = {
  name: 'ELF',
  foldsCase: false,
  architectures: ARCHITECTURES,
  renamesLibraries: true,
  joinsArchitectures: false,
  signs: false,
  read: readElfImages,
  describe,
  load: ldSo,
  libraryFolder,
  canLink: () => true,
  pluginFolder: libraryFolder,
  packageLibrary: packageFile,
  qt: {
    platformPlugin: 'qxcb',
    folders: (layout, tree, program) => besideLibraries(libraryFolder(layout, tree), program),
  },
  relink,
  check: checkHeaders,
  strip: { tools: stripTools, flags: ['--strip-unneeded'], applies: canBeStripped },
  write,
};

function libraryFolder(layout: Layout, tree: Tree): string {
  return physical(tree, layout.libDir ?? 'lib');
}

function describe(path: string): FileDescription | undefined {
  const member = readElfArchive(path);
  const file = member ?? readElf(path);
  if (!file) return undefined;
  const [image] = member ? [] : readElfImages(path);
  const kind = kindOf(file);
  const isStatic = kind === 'executable' && file.interpreter === undefined;
  const type = member
    ? 'static library'
    : isStatic
      ? 'static executable'
      : (kind ?? (file.type === ET_REL ? 'object' : 'other'));
  const slice = {
    arch: file.arch,
    type,
    size: file.size,
    platform: systemOf(file),
    minOs: image && highestNeed(image)?.version,
  };
  return { path, format: 'ELF', slices: [slice] };
}

/** GNU strip knows only the architectures that it was built for. */
function stripTools({ arch }: ElfImage): string[] {
  const host = { x64: 'x86_64', arm64: 'aarch64', ia32: 'i686', arm: 'armv7' }[process.arch as string] ?? process.arch;
  const isNative = arch === host && process.platform !== 'darwin' && process.platform !== 'win32';
  const prefix = multiarchOf(arch)?.replace('i386', 'i686');
  return [...(isNative ? ['strip'] : []), `${prefix}-strip`, ...LLVM_STRIP];
}

/** Strip would drop data that was appended to the file. */
function canBeStripped({ elf: file }: ElfImage): boolean {
  const sections = withFile(file.path, (bytes) => readSections(bytes, file));
  return sections.some(({ type }) => type === SHT_SYMTAB) && payloadStart(file, sections) === file.size;
}

function write({ tree, transaction, binaries, copyUnedited }: WriteJob<ElfImage>): void {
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

import {
  DF_1_PIE,
  DT_AUXILIARY,
  DT_FILTER,
  DT_FLAGS_1,
  ELFOSABI_FREEBSD,
  ET_DYN,
  ET_EXEC,
  PT_DYNAMIC,
  SHF_ALLOC,
  SHT_PROGBITS,
} from '../../formats/elf/constants.js';
import { ARCHITECTURES } from '../../formats/elf/cpu.js';
import { readSections } from '../../formats/elf/headers.js';
import { dynamicValue, type Elf, type Names } from '../../formats/elf/model.js';
import { readElf } from '../../formats/elf/read.js';
import { hashRanges, withFile } from '../../formats/reader.js';
import { withSlashes } from '../../support/files/paths.js';
import type { Image, Need } from '../graph.js';

export type ElfSystem = 'glibc' | 'musl' | 'freebsd';

interface ElfNeed extends Need {
  /** The library takes its symbols from this one, in place of its own. */
  isFilter?: boolean;
}

export interface ElfImage extends Image {
  needs: ElfNeed[];
  elf: Elf;
  searchPathKind: 'RPATH' | 'RUNPATH';
  /** Absent for a file that links no C library. */
  system?: ElfSystem;
}

export function readElfImages(path: string): ElfImage[] {
  const elf = readElf(path);
  const kind = elf && kindOf(elf);
  // ELF is also the format of firmware and GPU code, which to a bundle are data.
  if (!elf || !kind || (elf.names.needed.length === 0 && !ARCHITECTURES.includes(elf.arch))) return [];
  const { soname, needed, rpath, runpath } = elf.names;
  let fingerprint: string | undefined;
  return [
    {
      path: withSlashes(path),
      arch: elf.arch,
      kind,
      id: soname,
      needs: [...needed.map((name) => ({ name, optional: false })), ...filtersOf(elf)],
      searchPaths: (runpath ?? rpath)?.split(':') ?? [],
      searchPathKind: runpath === undefined ? 'RPATH' : 'RUNPATH',
      system: systemOf(elf),
      fingerprint: () => (fingerprint ??= `${elf.arch} ${elf.buildId ?? codeHash(elf)}`),
      codeHash: () => codeHash(elf),
      elf,
    },
  ];
}

function filtersOf({ names: { filters }, dynamic }: Elf): ElfNeed[] {
  if (!filters) return [];
  const entries = dynamic.filter(({ tag }) => tag === DT_FILTER || tag === DT_AUXILIARY);
  return filters.map((name, index) => ({ name, optional: entries[index]?.tag === DT_AUXILIARY, isFilter: true }));
}

export function elfNames({ id, needs, searchPaths, searchPathKind }: ElfImage): Names {
  const path = searchPaths.length > 0 ? searchPaths.join(':') : undefined;
  const filters = needs.filter(({ isFilter }) => isFilter).map(({ name }) => name);
  return {
    soname: id,
    needed: needs.filter(({ isFilter }) => !isFilter).map(({ name }) => name),
    ...(filters.length > 0 && { filters }),
    ...(path !== undefined && { [searchPathKind === 'RUNPATH' ? 'runpath' : 'rpath']: path }),
  };
}

/** Nothing for an object, a core dump or separate debug information. */
export function kindOf(elf: Elf): Image['kind'] | undefined {
  const isDebugFile = elf.dynamic.length === 0 && elf.segments.some(({ type }) => type === PT_DYNAMIC);
  if ((elf.type !== ET_EXEC && elf.type !== ET_DYN) || isDebugFile) return undefined;
  const isPie = ((dynamicValue(elf, DT_FLAGS_1) ?? 0) & DF_1_PIE) !== 0;
  // Some libraries, libc among them, have an interpreter so that they can print their version.
  if (elf.type === ET_EXEC || isPie || (elf.interpreter !== undefined && elf.names.soname === undefined))
    return 'executable';
  return elf.names.soname === undefined ? 'plugin' : 'library';
}

export function systemOf({ interpreter = '', osabi, freebsdVersion, names, versionNeeds }: Elf): ElfSystem | undefined {
  const links = (pattern: RegExp): boolean => names.needed.some((name) => pattern.test(name));
  if (
    osabi === ELFOSABI_FREEBSD ||
    freebsdVersion !== undefined ||
    interpreter.includes('/ld-elf') ||
    links(/^libc\.so\.7$/)
  )
    return 'freebsd';
  if (interpreter.includes('/ld-musl') || links(/^libc\.(so$|musl-)/)) return 'musl';
  const needsGlibc = versionNeeds.some(({ versions }) => versions.some(({ name }) => name.startsWith('GLIBC_')));
  return interpreter !== '' || needsGlibc || links(/^libc\.so\.6/) ? 'glibc' : undefined;
}

/** Without the linker's hash, take what neither an edit nor strip changes. */
function codeHash(elf: Elf): string {
  return withFile(elf.path, (file) => {
    const code = readSections(file, elf).filter(
      ({ type, flags, offset, size }) => type === SHT_PROGBITS && flags & SHF_ALLOC && offset + size <= file.size,
    );
    // Libraries that differ only in their names can have the very same code.
    const exported = elf.names.soname?.replace(/-[0-9a-f]{8}(?=\.|$)/, '') ?? '';
    return `${exported} ${hashRanges(file, code.length > 0 ? code : [{ offset: 0, size: file.size }])}`;
  });
}

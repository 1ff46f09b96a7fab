import { multiarchOf } from '../../../formats/elf/cpu.js';
import type { ElfImage } from '../../../loader/elf/image.js';
import { folderOf } from '../../../support/files/tree.js';
import type { SetterBuild, SetterRules } from '../../model/setter-rules.js';
import { needing } from '../../model/setter-rules.js';
import { searchFolder } from './search-paths.js';

const FILE_NAME = 'libxbin-env.so';
const C_LIBRARIES = { glibc: ['libdl.so.2', 'libc.so.6'], musl: [], freebsd: ['libc.so.7'] };
const ARM_SOFT_FLOAT = 0x200;

export const setter: SetterRules<ElfImage> = {
  fileName: FILE_NAME,
  buildFor,
  link(tree, planned, library) {
    if (planned.after.elf.interpreter === undefined)
      return { cause: 'it is a static program', remedy: 'Link it with the shared C library', isStatic: true };
    planned.after = needing(planned.after, FILE_NAME);
    searchFolder(tree, planned, folderOf(library));
    return undefined;
  },
};

function buildFor({ arch, elf, system = 'glibc' }: ElfImage): SetterBuild {
  const multiarch = (multiarchOf(arch) ?? `${arch}-linux-gnu`).replace('i386', 'i686');
  const gnu = arch === 'armv7' && elf.flags & ARM_SOFT_FLOAT ? 'arm-linux-gnueabi' : multiarch;
  const triple = { glibc: gnu, musl: gnu.replace('gnu', 'musl'), freebsd: gnu.replace(/-.*/, '-freebsd') }[system];
  return {
    source: 'env-posix.c',
    triple: triple.replace(/^arm-(?=.*hf$)/, 'armv7-'),
    zigTriple: triple.replace('i686', 'x86'),
    compilers: [`${triple}-gcc`, `${gnu}-gcc`, 'cc', 'gcc'],
    flags: ['-fPIC', '-nostdlib', '-s', `-Wl,-soname,${FILE_NAME}`],
    needs: C_LIBRARIES[system],
  };
}

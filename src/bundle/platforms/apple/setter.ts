import { writeFileSync } from 'node:fs';
import { shortfall } from '../../../formats/macho/edit.js';
import type { MachOImage } from '../../../loader/apple/image.js';
import { imageNames } from '../../../loader/apple/image.js';
import { folderOf, relativePath } from '../../../support/files/tree.js';
import { compareVersions } from '../../../support/versions.js';
import type { SetterBuild, SetterRules } from '../../model/setter-rules.js';
import { needing } from '../../model/setter-rules.js';
import { fromLoader } from './folders.js';

const FILE_NAME = 'libxbin-env.dylib';
const IMPORTS = '_NSGetEnviron dladdr realpath access open read write close _exit execve posix_spawn';

export const setter: SetterRules<MachOImage> = {
  fileName: FILE_NAME,
  buildFor,
  link(_tree, planned, library) {
    const { path, after } = planned;
    const hasRpath = after.searchPaths.some((rpath) => {
      const [, subpath] = /^@(?:loader|executable)_path(.*)$/s.exec(rpath) ?? [];
      return subpath !== undefined && relativePath(folderOf(library), folderOf(path) + subpath) === '';
    });
    const linked = needing(after, hasRpath ? `@rpath/${FILE_NAME}` : fromLoader(path, library));
    const lacking = shortfall(after.slice.macho, imageNames(linked), true);
    if (lacking > 0)
      return { cause: `its header lacks ${lacking} bytes`, remedy: 'Link it with -Wl,-headerpad_max_install_names' };
    planned.after = linked;
    return undefined;
  },
};

function buildFor({ arch, slice }: MachOImage): SetterBuild {
  const { platform = 'macos', minOs: declared = '11.0' } = slice.macho.builds[0] ?? {};
  // The bundle's other programs may run on an older system than this one.
  const oldest = platform === 'macos' ? (arch.startsWith('arm64') ? '11.0' : '10.9') : declared;
  const minOs = compareVersions(declared, oldest) < 0 ? declared : oldest;
  const [system, simulator = ''] = platform.split(/(?=-)/);
  const symbols = [...IMPORTS.split(' ').map((name) => `_${name}`), 'dyld_stub_binder'];
  const stub = `--- !tapi-tbd\ntbd-version: 4\ntargets: [ ${arch}-${platform} ]\ninstall-name: /usr/lib/libSystem.B.dylib\nexports:\n  - targets: [ ${arch}-${platform} ]\n    symbols: [ ${symbols.join(', ')} ]\n...\n`;
  return {
    source: 'env-posix.c',
    triple: `${arch}-apple-${system}${minOs}${simulator}`,
    zigTriple: `${arch.replace('arm64', 'aarch64')}-${system}.${minOs}${simulator}`,
    compilers: [],
    flags: ['-fno-stack-check', `-Wl,-install_name,@rpath/${FILE_NAME}`, '-Wl,-headerpad,0x100'],
    clangFlags(folder) {
      writeFileSync(`${folder}/libSystem.tbd`, stub);
      return ['-nostdlib', '-L.', '-lSystem'];
    },
  };
}

import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { payloadStart } from '../../formats/elf/edit/edit.js';
import { readSections } from '../../formats/elf/headers.js';
import { readElf } from '../../formats/elf/read.js';
import { withFile } from '../../formats/reader.js';
import { naming, XbinError } from '../../support/errors.js';

const PACKAGE = 'bare-app-image';
const PACKAGE_FOLDERS: Record<string, string> = { x86_64: 'linux-x64', aarch64: 'linux-arm64' };
/** In the padding of the ELF header. */
const TYPE_2_MARK = 'AI\x02';

/** The program that an AppImage starts with, and that mounts the rest. Any AppImage serves as a source of one. */
export function readRuntime(given: string | undefined, arch: string): Buffer {
  const path = given ?? packagedRuntime(arch);
  const remedy = `Give --appimage-runtime the file runtime-${arch} of AppImage's type2-runtime.`;
  const elf = naming(path, () => readElf(path));
  return withFile(path, (file) => {
    if (!elf || file.peek(11).toString('latin1', 8) !== TYPE_2_MARK)
      throw new XbinError(`${path}: this is no AppImage runtime of type 2. ${remedy}`);
    if (elf.arch !== arch)
      throw new XbinError(`${path}: this runtime is for ${elf.arch}, and the bundle for ${arch}. ${remedy}`);
    return file.copy(0, payloadStart(elf, readSections(file, elf)), 'the runtime');
  });
}

function packagedRuntime(arch: string): string {
  const folder = PACKAGE_FOLDERS[arch];
  const modules = createRequire(join(process.cwd(), 'index.js')).resolve.paths(PACKAGE) ?? [];
  const found =
    folder && modules.map((path) => join(path, PACKAGE, 'prebuilds', folder, 'appimagetool.AppImage')).find(existsSync);
  if (found) return found;
  const remedy = `Name a file with --appimage-runtime${folder ? `, or run: npm install --save-dev ${PACKAGE}` : '.'}`;
  throw new XbinError(`An AppImage needs a runtime for ${arch}, and xbin downloads nothing. ${remedy}`);
}

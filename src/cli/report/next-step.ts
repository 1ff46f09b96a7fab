import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { quoteSh } from '../../toolchain/render/quoting/sh.js';

const MAKEFILES = ['GNUmakefile', 'makefile', 'Makefile'];

/** The command that puts the toolchain in `folder` to work on the project in the current folder. */
export function nextStep(folder: string): string {
  const file = (name: string): string => quoteSh(join(folder, name));
  const inShell = (command: string): string => `. ${file('env.sh')} && ${command}`;
  const cmake = `cmake -B build --toolchain ${file('toolchain.cmake')} -DCMAKE_BUILD_TYPE=Release`;
  const configure = './configure --host="$XBIN_HOST"';
  const steps: [projectFile: string, command: string, usesXbin?: RegExp][] = [
    ['CMakeLists.txt', cmake, /UniversalBundle/],
    ['meson.build', `meson setup build --cross-file ${file('meson.ini')} --buildtype release`, /meson-install/],
    ...MAKEFILES.map((name): (typeof steps)[number] => [name, `make -I ${quoteSh(folder)}`, /include .*xbin\.mk/]),
    ['configure', inShell(configure)],
    ['configure.ac', inShell(`autoreconf -i && ${configure}`)],
  ];
  const present = steps.filter(([name]) => existsSync(name));
  // A project may have several build systems, of which one has been given xbin's lines.
  const prepared = present.find(([name, , usesXbin]) => usesXbin?.test(readFileSync(name, 'utf8')));
  const [, command] = prepared ?? present.find(([name]) => !MAKEFILES.includes(name)) ?? [];
  return command ?? (present.length > 0 ? inShell('make') : cmake);
}

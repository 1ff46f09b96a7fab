import { join, posix } from 'node:path';
import { isFolder } from '../../../support/files/paths.js';
import { readdirSync } from '../../../support/files/read.js';
import type { BundleContext, RuntimeContext } from '../runtime.js';
import { qtModule } from './modules.js';

export interface QtPlugin {
  /** Such as `imageformats`. */
  category: string;
  file: string;
  /** The file's name without `lib`, its ending, or the mark of a debug build. */
  name: string;
  /** Its real path. */
  source: string;
}

/** Where Qt's own folders are: with Debian and Fedora, Homebrew, MSYS2, vcpkg, conda, and Qt's installer. */
const HOMES = ['lib/qt#/', 'share/qt#/', 'Qt#/', 'lib/qt/', 'share/qt/', './../', './'];

export function qtMajor({ libraries }: RuntimeContext): string {
  return libraries.some(({ name }) => /Qt5[^/]*$|\.framework\/Versions\/5\//i.test(name)) ? '5' : '6';
}

/** What this Qt has under these names, such as `plugins`. */
export function findInQt(to: RuntimeContext, ...names: string[]): string[] {
  return to.installation.findAll(
    ...HOMES.flatMap((home) => names.map((name) => (home + name).replace('#', qtMajor(to)))),
  );
}

/** The plugins in a folder that were built for this QtCore, and not for another major version or a debug build. */
export function pluginsIn(to: BundleContext, folder: string, categories: (name: string) => boolean): QtPlugin[] {
  const coreName = (name: string): string =>
    (name.includes('.framework/')
      ? name.replace(/^.*\/(?=[^/]+\.framework\/)/, '')
      : posix.basename(name)
    ).toLowerCase();
  const core = to.libraries.find(({ name }) => qtModule(name) === 'Core');
  if (!core) return [];
  const isDebug = /Cored\.dll$/i.test(core.name);
  const wanted = readdirSync(folder)
    .sort()
    .filter((category) => categories(category) && isFolder(join(folder, category)));
  return wanted.flatMap((category) =>
    readdirSync(join(folder, category))
      .sort()
      .flatMap((file) => {
        const image = to.imagesIn(`${folder}/${category}/${file}`).find(({ arch }) => arch === core.image.arch);
        const cores = image?.needs.filter((need) => qtModule(need.name) === 'Core') ?? [];
        if (!image || file.includes('_debug.') || !cores.some((need) => coreName(need.name) === coreName(core.name)))
          return [];
        const name = file.replace(/^lib(?=.*\.(so|dylib)$)/, '').replace(isDebug ? /d\.dll$/i : /\.\w+$/, '');
        return { category, file, name, source: image.path };
      }),
  );
}

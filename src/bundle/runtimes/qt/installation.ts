import { readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import type { Edge, Environment, Image } from '../../../loader/graph.js';
import { isFolder } from '../../../support/files.js';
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

/** From QtCore's folder to the plugins: Qt's installer, Debian and Fedora, Homebrew, MSYS2, vcpkg and conda. */
const WAYS = [
  '../plugins',
  'qt#/plugins',
  'qt/plugins',
  '../share/qt/plugins',
  '../share/qt#/plugins',
  '../lib/qt#/plugins',
  '../Qt#/plugins',
  '../PlugIns',
  'plugins',
];

/** The folders that may hold the plugins of the QtCore that `edge` found. */
export function pluginFolders({ to, foundAt }: Edge<Image>): string[] {
  const homes = [foundAt, to?.path].flatMap((path) =>
    path === undefined ? [] : posix.dirname(path.replace(/\.framework\/.*$/, '')),
  );
  const ways = WAYS.flatMap((way) => ['6', '5'].map((major) => way.replace('#', major)));
  return [...new Set(homes.flatMap((home) => ways.map((way) => `${home}/${way}`)))].filter(isFolder);
}

/** The plugins in a folder that were built for this QtCore, and not for another major version or a debug build. */
export function pluginsIn<I extends Image>(
  folder: string,
  core: Edge<I>,
  environment: Environment<I>,
  categories: (name: string) => boolean,
): QtPlugin[] {
  const coreName = (name: string): string =>
    (name.includes('.framework/')
      ? name.replace(/^.*\/(?=[^/]+\.framework\/)/, '')
      : posix.basename(name)
    ).toLowerCase();
  const isDebug = /Cored\.dll$/i.test(core.name);
  const wanted = readdirSync(folder)
    .sort()
    .filter((category) => categories(category) && isFolder(join(folder, category)));
  return wanted.flatMap((category) =>
    readdirSync(join(folder, category))
      .sort()
      .flatMap((file) => {
        const images = environment.open(`${folder}/${category}/${file}`);
        const image = typeof images === 'string' ? undefined : images.find(({ arch }) => arch === core.from.arch);
        const cores = image?.needs.filter((need) => qtModule(need.name) === 'Core') ?? [];
        if (!image || file.includes('_debug.') || !cores.some((need) => coreName(need.name) === coreName(core.name)))
          return [];
        const name = file.replace(/^lib(?=.*\.(so|dylib)$)/, '').replace(isDebug ? /d\.dll$/i : /\.\w+$/, '');
        return { category, file, name, source: image.path };
      }),
  );
}

import type { Image } from '../../../loader/graph.js';
import type { Tree } from '../../../support/tree.js';
import { below, folderOf, wayFrom } from '../../../support/tree.js';
import type { Layout } from '../../model/layout.js';
import { MODULE_FOLDER } from '../../model/layout.js';
import type { Platform } from '../../model/platform.js';
import { bundleBase, movesWith } from '../../platforms/apple/folders.js';

/** Where Qt's plugins go, and where a program learns of it. All are tree paths. */
export interface QtFolders {
  /** The folder in which the program looks for qt.conf. */
  conf: string;
  /** The folder that the paths in that qt.conf start from. */
  prefix: string;
  plugins: string;
}

export function qtFolders<I extends Image>(
  platform: Platform<I>,
  layout: Layout,
  tree: Tree,
  program: string,
): QtFolders {
  const home = folderOf(program);
  const base = platform.name === 'Mach-O' ? bundleBase(layout, tree, movesWith(layout, program)) : undefined;
  if (base === undefined) {
    const above = platform.name === 'PE' ? home : folderOf(platform.libraryFolder(layout, tree, program, [program]));
    return { conf: home, prefix: home, plugins: below(above, MODULE_FOLDER) };
  }
  // Plugins go to the outermost app. Each program reads the qt.conf of the app whose `MacOS` folder it is in.
  const plugins = below(base, 'PlugIns');
  const contents = /^(.*Contents)\/MacOS\/[^/]+$/s.exec(program)?.[1];
  if (contents === undefined) return { conf: home, prefix: home, plugins };
  return { conf: `${contents}/Resources`, prefix: contents, plugins };
}

export function qtConf({ prefix, plugins }: QtFolders): string {
  // QSettings reads quotes, backslashes, commas and semicolons as syntax, and Qt 5 reads the file as Latin-1.
  const escaped = (path: string): string =>
    path
      .replace(/["\\]/g, '\\$&')
      .replace(/[^ -~][\da-f]*/gi, (run) => run.replace(/./gs, (char) => `\\x${char.charCodeAt(0).toString(16)}`));
  const way = wayFrom(prefix, plugins);
  return `[Paths]\nPrefix = .\nPlugins = ${/^[\w./-]+$/.test(way) ? way : `"${escaped(way)}"`}\n`;
}

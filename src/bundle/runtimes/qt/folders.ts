import { below, folderOf, wayFrom } from '../../../support/tree.js';

/** Where Qt's plugins go, and where a program learns of it. All are tree paths. */
export interface QtFolders {
  /** The folder in which the program looks for qt.conf. */
  conf: string;
  /** The folder that the paths in that qt.conf start from. */
  prefix: string;
  plugins: string;
}

export const QT_PLUGIN_FOLDER = 'plugins';

/** The layout of a Unix prefix: `bin/qt.conf`, and `plugins/` beside `lib/`. */
export function besideLibraries(libraryFolder: string, program: string): QtFolders {
  return {
    conf: folderOf(program),
    prefix: folderOf(program),
    plugins: below(folderOf(libraryFolder), QT_PLUGIN_FOLDER),
  };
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

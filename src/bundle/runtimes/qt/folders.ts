import { readFileSync } from '../../../support/files/read.js';
import { below, folderOf, relativePath } from '../../../support/files/tree.js';
import { MODULE_FOLDER } from '../../model/layout.js';
import type { BundleContext, RuntimeContext } from '../runtime.js';

/** Where Qt's parts go. All are tree paths. */
export interface QtFolders {
  plugins: string;
  qml: string;
  translations: string;
  /** Holds WebEngine's `resources`. */
  data: string;
}

export function qtFolders({ format, site }: RuntimeContext): QtFolders {
  const data =
    site.contents === undefined ? (format === 'PE' ? site.libraries : folderOf(site.libraries)) : site.prefix;
  const plugins = site.contents === undefined ? below(data, MODULE_FOLDER) : below(site.contents, 'PlugIns');
  return { plugins, qml: below(data, 'qml'), translations: below(data, 'translations'), data };
}

/** Any qt.conf moves all of Qt's folders, so it names each that is in use. `paths` are by their keys there. */
export function writeQtConf(to: BundleContext, program: string, paths: Record<string, string>): void {
  // Each program reads the qt.conf of the app whose `MacOS` folder it is in.
  const contents = to.format === 'Mach-O' ? /^(.*Contents)\/MacOS\/[^/]+$/s.exec(program)?.[1] : undefined;
  const path = below(contents === undefined ? folderOf(program) : `${contents}/Resources`, 'qt.conf');
  const lines = Object.entries(paths).map(
    ([key, folder]) => `${key} = ${quoted(relativePath(contents ?? folderOf(program), folder) || '.')}\n`,
  );
  const start = `[Paths]\nPrefix = .\n${lines[0]}`;
  const file = to.fileAt(path);
  const old = file === undefined ? start : readFileSync(file, 'latin1');
  // xbin's own start with just these words. Any other is the project's, or has been edited.
  const rest = to.ownFile(path) ? /^$/ : /^((Translations|Qml2?Imports|LibraryExecutables|Data) = .*\n)*$/;
  const isOurs = old.startsWith(start) && rest.test(old.slice(start.length));
  const keyOf = (line: string): string =>
    line
      .replace(/\s*=.*/s, '')
      .trim()
      .replace('Qml2', 'Qml');
  const keys = new Set(old.split('\n').map(keyOf));
  const lacking = lines.slice(1).filter((line) => !keys.has(keyOf(line)));
  if (isOurs) to.write(path, old + lacking.join(''), { replacesOwn: true });
  const needed = isOurs ? [] : lacking.filter((line) => keyOf(line) !== 'Translations').map((line) => line.trim());
  if (needed.length > 0)
    to.warn(
      `qt: ${path} is the project's own, and Qt will not find what was deployed. Add to its [Paths]: ${needed.join(', ')}`,
    );
}

/** QSettings reads quotes, backslashes, commas and semicolons as syntax, and Qt 5 reads the file as Latin-1. */
function quoted(path: string): string {
  const escaped = path
    .replace(/["\\]/g, '\\$&')
    .replace(/[^ -~][\da-f]*/gi, (run) => run.replace(/./gs, (char) => `\\x${char.charCodeAt(0).toString(16)}`));
  return /^[\w./-]+$/.test(path) ? path : `"${escaped}"`;
}

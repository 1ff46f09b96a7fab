import { readFileSync } from 'node:fs';
import { below, folderOf, wayFrom } from '../../../support/tree.js';
import { MODULE_FOLDER } from '../../model/layout.js';
import type { Deployment } from '../runtime.js';

/** Where Qt's parts go. All are tree paths. */
export interface QtFolders {
  plugins: string;
  qml: string;
  translations: string;
  /** Holds WebEngine's `resources`. */
  data: string;
}

export function qtFolders({ format, site }: Deployment): QtFolders {
  const data =
    site.contents === undefined ? (format === 'PE' ? site.libraries : folderOf(site.libraries)) : site.prefix;
  const plugins = site.contents === undefined ? below(data, MODULE_FOLDER) : below(site.contents, 'PlugIns');
  return { plugins, qml: below(data, 'qml'), translations: below(data, 'translations'), data };
}

/** Any qt.conf moves all of Qt's folders, so it names each that is in use. `paths` are by their keys there. */
export function writeQtConf(to: Deployment, program: string, paths: Record<string, string>): void {
  // Each program reads the qt.conf of the app whose `MacOS` folder it is in.
  const contents = to.format === 'Mach-O' ? /^(.*Contents)\/MacOS\/[^/]+$/s.exec(program)?.[1] : undefined;
  const path = below(contents === undefined ? folderOf(program) : `${contents}/Resources`, 'qt.conf');
  const lines = Object.entries(paths).map(
    ([key, folder]) => `${key} = ${quoted(wayFrom(contents ?? folderOf(program), folder) || '.')}\n`,
  );
  const head = '[Paths]\nPrefix = .\n';
  const own = to.ownFile(path);
  const ownText = own === undefined ? undefined : readFileSync(own, 'latin1');
  // One that names only the plugins, in just these words, is an older xbin's.
  if (ownText === undefined || ownText === head + lines[0]) {
    to.write(path, head + lines.join(''), { replacesOwn: true });
    return;
  }
  const lacking = lines
    .slice(1)
    .filter(
      (line) =>
        !line.startsWith('Translations') &&
        !new RegExp(`^\\s*${line.replace(/^Qml2?/, 'Qml2?').split(' ')[0]}\\s*=`, 'm').test(ownText),
    );
  if (lacking.length > 0)
    to.warn(
      `qt: ${path} is the project's own, and Qt will not find what was deployed. Add to its [Paths]: ${lacking.join('').trim().replaceAll('\n', ', ')}`,
    );
}

/** QSettings reads quotes, backslashes, commas and semicolons as syntax, and Qt 5 reads the file as Latin-1. */
function quoted(path: string): string {
  const escaped = path
    .replace(/["\\]/g, '\\$&')
    .replace(/[^ -~][\da-f]*/gi, (run) => run.replace(/./gs, (char) => `\\x${char.charCodeAt(0).toString(16)}`));
  return /^[\w./-]+$/.test(path) ? path : `"${escaped}"`;
}

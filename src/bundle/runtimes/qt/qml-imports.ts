import { join } from 'node:path';
import { realPath } from '../../../support/files/paths.js';
import { existsSync, readdirSync, readFileSync } from '../../../support/files/read.js';
import { bytesAsText } from '../../../support/text/text.js';

const COMMENTS_AND_TEXTS = /"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|\/\/.*|\/\*[\s\S]*?\*\//g;
const IMPORT = /(?:^|[;\r])[ \t]*\.?import\s+([A-Za-z_][\w.]*)(?:[ \t]+(\d+))?/gm;
const QMLDIR_IMPORT = /^[ \t]*(?:(?:optional|default)\s+)?(?:import|depends)\s+([\w.]+)(?:[ \t]+(\d+))?/gm;

/** The engine loads these by itself. */
const ALWAYS = ['QtQml', 'QtQml.Base', 'QtQml.Models', 'QtQml.WorkerScript'];

/**
 * The folders below `installed` of the modules that the sources import, and that those import in turn. `unknown` has
 * Qt's modules that are not installed, each with a file that wants it; any other may be the project's own.
 */
export function importedModules(
  sources: readonly string[],
  installed: string,
): { folders: Set<string>; unknown: Map<string, string> } {
  const folders = new Set<string>();
  const unknown = new Map<string, string>();
  const add = (name: string, major?: string): boolean => {
    const found = foldersFor(name, major).filter((folder) => existsSync(join(installed, folder, 'qmldir')));
    for (const folder of found.slice(0, 1)) folders.add(folder);
    return found.length > 0;
  };
  for (const file of sources.flatMap((folder) => sourcesIn(folder, true))) {
    for (const [name, major] of importsOf(file))
      if (!add(name, major) && /^Qt[A-Z.\d]/.test(name) && !ALWAYS.includes(name) && !file.endsWith('qmldir'))
        unknown.set(name, file);
  }
  for (const name of ALWAYS) add(name, '2');
  for (const folder of folders) {
    const files = sourcesIn(join(installed, folder), folder.endsWith('.2'));
    for (const [name, major] of files.flatMap(importsOf)) add(name, major);
  }
  return { folders, unknown };
}

/** A version may be part of any folder's name: `QtQuick/Controls.2`, `QtQuick.2/Controls`. */
function foldersFor(name: string, major: string | undefined): string[] {
  const parts = name.split('.');
  const versioned = parts.map((_, index) => parts.with(index, `${parts[index]}.${major}`).join('/')).reverse();
  return [...(major === undefined ? [] : versioned), parts.join('/')];
}

function sourcesIn(folder: string, withModules: boolean): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (!entry.isDirectory()) return /\.(qml|m?js)$|^qmldir$/.test(entry.name) && realPath(path) ? path : [];
    // A bundle among the sources holds every module that an earlier run took.
    const isSkipped = /^(\.|designer$|node_modules$)/.test(entry.name) || existsSync(join(path, 'QtQml/qmldir'));
    return isSkipped || (!withModules && existsSync(join(path, 'qmldir'))) ? [] : sourcesIn(path, withModules);
  });
}

function importsOf(file: string): [name: string, major?: string][] {
  const bytes = readFileSync(file);
  // The names are ASCII, so without its zeros UTF-16 reads like any other encoding.
  const text = bytesAsText(bytes).replace(/^(\xff\xfe|\xfe\xff)|\0/g, '');
  const matches = file.endsWith('qmldir')
    ? text.matchAll(QMLDIR_IMPORT)
    : text.replace(COMMENTS_AND_TEXTS, (found) => (found.startsWith('/') ? ' ' : '""')).matchAll(IMPORT);
  return [...matches].map(([, name = '', major]) => [name, major]);
}

import { UsageError } from '../../../support/errors.js';
import { isFolder } from '../../../support/files/paths.js';
import { existsSync } from '../../../support/files/read.js';
import { below } from '../../../support/files/tree.js';
import type { Runtime, RuntimeContext } from '../runtime.js';
import { qtFolders } from './folders.js';
import { findInQt, qtMajor } from './installation.js';
import { importedModules } from './qml-imports.js';

/** What only editors, linkers and debuggers read. */
const FOR_TOOLS = /\.(qmltypes|a|prl|lib|pdb|debug|dSYM)$|_debug\.dylib$|(^|\/)designer$/;

export const qml: Runtime = {
  name: 'qml',
  partOf: 'qt',
  library: /^(Qt[56]Qmld?\.|QtQml$)/i,
  options: ['qmlDir'],
  deploy(to) {
    if (to.programs.length === 0 || to.options.qtExclude?.includes('*')) return;
    const [source] = findInQt(to, 'qml');
    if (source === undefined) return to.lacks('modules (qml)', 'every import will fail');
    const sources = to.options.qmlDir?.filter(isFolder) ?? [];
    if (sources.length === 0) return copyModules(to, source, '', () => true);

    const { folders, unknown } = importedModules(sources, source);
    // Qt 5 picks a style of its controls among their folders, without an import.
    for (const folder of folders)
      copyModules(
        to,
        source,
        folder,
        (path) =>
          (qtMajor(to) === '5' && /Controls(\.2)?$/.test(folder)) || !existsSync(`${source}/${folder}/${path}/qmldir`),
      );
    for (const [name, file] of unknown)
      to.warn(`qml: ${file} imports ${name}, which is not in ${source}, so that import will fail. Install the module.`);
  },
  checkOptions({ qmlDir = [] }) {
    const wrong = qmlDir.find((folder) => !isFolder(folder));
    if (wrong !== undefined)
      throw new UsageError(`--qml-dir ${wrong} is not a folder. Give the folder of the .qml files.`);
    return [];
  },
};

function copyModules(to: RuntimeContext, source: string, folder: string, takes: (path: string) => boolean): void {
  const home = below(source, folder);
  // Qt for Windows has each plugin twice, and the one for debugging ends in `d`.
  const isDebug = to.libraries.some(({ name }) => /Qmld\.dll$/i.test(name));
  const isOtherBuild = (path: string): boolean =>
    path.endsWith('.dll') &&
    (isDebug
      ? existsSync(`${home}/${path.replace(/\.dll$/, 'd.dll')}`)
      : path.endsWith('d.dll') && existsSync(`${home}/${path.replace(/d\.dll$/, '.dll')}`));
  to.copy(home, below(qtFolders(to).qml, folder), {
    takes: (path) => !FOR_TOOLS.test(path) && !isOtherBuild(path) && takes(path),
  });
}

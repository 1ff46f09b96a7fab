import { UsageError } from '../../../support/errors.js';
import type { Fault } from '../../../support/fault.js';
import { isFolder, withSlashes } from '../../../support/files/paths.js';
import { below } from '../../../support/files/tree.js';
import { nameMatcher } from '../../model/names.js';
import type { FixupOptions } from '../../options.js';
import type { BundleContext, Runtime } from '../runtime.js';
import { qtFolders, writeQtConf } from './folders.js';
import { findInQt, pluginsIn, type QtPlugin, qtMajor } from './installation.js';
import { belongsToAbsentModule, defaultPlugins, QT_LIBRARY, qtModules } from './modules.js';
import { deployOpenSsl } from './tls.js';

/** The plugin without which no window opens. */
const PLATFORM_PLUGINS = { 'Mach-O': 'qcocoa', ELF: 'qxcb', PE: 'qwindows' };
const LINKS_QT = 'links Qt';

export const qt: Runtime<BundleContext> = {
  name: 'qt',
  library: QT_LIBRARY,
  options: ['qtInclude', 'qtExclude', 'qtPluginDir'],
  followsProject: true,
  servesStandIns: true,
  deploy,
  checkOptions,
};

function deploy(to: BundleContext): void {
  const modules = qtModules(to);
  if (!modules.has('Core') || to.programs.length === 0) return;
  to.note(LINKS_QT);
  const folders = qtFolders(to);
  const plugins = to.isSettled ? [] : deployPlugins(to, folders.plugins, modules);
  if (to.options.qtExclude?.includes('*')) return;
  const uses = (module: string, runtime: string): boolean => modules.has(module) && to.isWanted(runtime);
  const paths = {
    Plugins: folders.plugins,
    ...(to.isWanted('qt-translations') &&
      to.list(folders.translations).length > 0 && { Translations: folders.translations }),
    ...(uses('Qml', 'qml') && { [qtMajor(to) === '5' ? 'Qml2Imports' : 'QmlImports']: folders.qml }),
    ...(uses('WebEngineCore', 'webengine') && {
      Translations: folders.translations,
      LibraryExecutables: to.site.helpers,
      Data: folders.data,
    }),
  };
  for (const program of to.programs) writeQtConf(to, program, paths);
  if (!to.isSettled) deployOpenSsl(to, plugins);
}

function deployPlugins(to: BundleContext, target: string, modules: ReadonlySet<string>): QtPlugin[] {
  const { qtPluginDir, qtInclude = [] } = to.options;
  const choice = chooser(PLATFORM_PLUGINS[to.format], modules, to.options);
  const sources =
    qtPluginDir === undefined ? findInQt(to, 'plugins', 'PlugIns') : [withSlashes(qtPluginDir)].filter(isFolder);
  const available = sources.flatMap((folder) => pluginsIn(to, folder, choice.looksIn));
  for (const glob of qtInclude) if (available.some(matcher([glob]))) to.note(`--qt-include ${glob}`);
  const copied = available.filter((plugin) => {
    const need = choice.needFor(plugin);
    const path = below(target, `${plugin.category}/${plugin.file}`);
    return need && to.copy(plugin.source, path, { isRequired: need === 'required' }).length > 0;
  });
  const hasPlatform =
    copied.some(({ category }) => category === 'platforms') || to.list(below(target, 'platforms')).length > 0;
  if (modules.has('Gui') && !hasPlatform && !choice.dropsPlatform) {
    to.fail({
      kind: 'plugin',
      subject: to.programs[0] ?? '',
      archs: [],
      cause: `it links Qt's GUI, and no platform plugin was found near ${to.installation}`,
      remedy: "Give Qt's plugin folder with --qt-plugin-dir, or do without: --qt-exclude platforms.",
    });
  }
  return copied;
}

function checkOptions({ qtPluginDir, qtInclude = [] }: FixupOptions, notes: ReadonlySet<string>): Fault[] {
  if (qtPluginDir !== undefined && !isFolder(qtPluginDir))
    throw new UsageError(`--qt-plugin-dir ${qtPluginDir} is not a folder. Check the path.`);
  return qtInclude
    .map((glob) => `--qt-include ${glob}`)
    .filter((subject) => !notes.has(subject))
    .map((subject) => ({
      kind: 'plugin',
      subject,
      archs: [],
      cause: notes.has(LINKS_QT) ? 'no Qt plugin matches' : 'no program in the bundle links Qt',
      remedy: 'Check the name, such as sqldrivers/qsqlite, and that the plugin is installed.',
    }));
}

function matcher(globs: readonly string[] | undefined): (plugin: Omit<QtPlugin, 'source'>) => boolean {
  const matches = nameMatcher(globs, true);
  return ({ category, name, file }) => [category, `${category}/${name}`, `${category}/${file}`].some(matches);
}

interface Chooser {
  looksIn(category: string): boolean;
  needFor(plugin: QtPlugin): 'required' | 'optional' | undefined;
  dropsPlatform: boolean;
}

/** `--qt-include` outranks `--qt-exclude`, so that one driver can be kept from a folder that is dropped. */
function chooser(platformPlugin: string, modules: ReadonlySet<string>, options: FixupOptions): Chooser {
  const defaults = [...defaultPlugins(modules), ...(modules.has('Gui') ? [`platforms/${platformPlugin}`] : [])];
  const [isDefault, isIncluded, isExcluded] = [
    matcher(defaults),
    matcher(options.qtInclude),
    matcher(options.qtExclude),
  ];
  return {
    looksIn: (category) => options.qtInclude !== undefined || defaults.some((each) => each.split('/')[0] === category),
    needFor(plugin) {
      if (isIncluded(plugin)) return 'required';
      if (isExcluded(plugin) || !isDefault(plugin) || belongsToAbsentModule(plugin.name, modules)) return undefined;
      return plugin.name === platformPlugin ? 'required' : 'optional';
    },
    dropsPlatform: isExcluded({ category: 'platforms', name: platformPlugin, file: platformPlugin }),
  };
}

import type { Image, Process } from '../../../loader/graph.js';
import { UsageError } from '../../../support/errors.js';
import { isFolder, withSlashes } from '../../../support/files.js';
import { below, folderOf, physical } from '../../../support/tree.js';
import { nameMatcher } from '../../model/names.js';
import type { FixupOptions } from '../../options.js';
import type { Deployment, Runtime, RuntimeContext } from '../runtime.js';
import { type QtFolders, qtConf, qtFolders } from './folders.js';
import { pluginFolders, pluginsIn, type QtPlugin } from './installation.js';
import { belongsToAbsentModule, defaultPlugins, qtModule } from './modules.js';

/** The plugin without which no window opens. */
const PLATFORM_PLUGINS = { 'Mach-O': 'qcocoa', ELF: 'qxcb', PE: 'qwindows' };

export const qt: Runtime = {
  name: 'qt',
  ownFolders: (platform, layout, tree) => [qtFolders(platform, layout, tree, layout.lone ?? '').plugins],
  deploy,
};

function deploy<I extends Image>({ platform, placement, options, environment }: RuntimeContext<I>): Deployment {
  const { layout, tree, placed, processes } = placement;
  const result: Deployment = { modules: [], files: new Map(), faults: [] };
  const { qtPluginDir } = options;
  if (qtPluginDir !== undefined && !isFolder(qtPluginDir))
    throw new UsageError(`--qt-plugin-dir ${qtPluginDir} is not a folder. Check the path.`);
  const unmatched = new Set(options.qtInclude);
  const linksQt = processes.filter(({ edges }) => edges.some(({ name, to }) => to && qtModule(name) === 'Core'));

  for (const process of linksQt) {
    // A program may get Qt through a plugin of its own.
    const program = process.host?.root ?? process.root;
    const path = placed.find(({ image }) => image === program)?.path;
    const core = process.edges.find(({ name, to }) => to && qtModule(name) === 'Core');
    if (program.kind !== 'executable' || path === undefined || !core) continue;
    const found = qtFolders(platform, layout, tree, path);
    const folders: QtFolders = { ...found, plugins: physical(tree, found.plugins) };
    const modules = modulesOf(process);
    const choice = chooser(PLATFORM_PLUGINS[platform.name], modules, options);
    const sources = qtPluginDir === undefined ? pluginFolders(core) : [withSlashes(qtPluginDir)];
    const available = sources.flatMap((folder) => pluginsIn(folder, core, environment, choice.looksIn));

    for (const plugin of available) {
      for (const glob of unmatched) if (matcher([glob])(plugin)) unmatched.delete(glob);
      const need = choice.needFor(plugin);
      const target = below(folders.plugins, `${plugin.category}/${plugin.file}`);
      const leftOut = (missing: string): string =>
        `The Qt plugin ${target} was left out, because ${missing} was not found. Add its folder with --search, or drop it with --qt-exclude.`;
      if (need)
        result.modules.push({
          path: target,
          source: plugin.source,
          arch: program.arch,
          leftOut: need === 'optional' ? leftOut : undefined,
        });
    }
    const platforms = below(folders.plugins, 'platforms');
    const hasPlatform = [...result.modules, ...placed].some((each) => folderOf(each.path) === platforms);
    if (modules.has('Gui') && !hasPlatform && !choice.dropsPlatform) {
      const cause = `it links Qt's GUI, and no platform plugin was found near ${core.to?.path}`;
      result.faults.push({
        kind: 'plugin',
        subject: path,
        archs: [],
        cause,
        remedy: "Give Qt's plugin folder with --qt-plugin-dir, or do without: --qt-exclude platforms.",
      });
    }
    const conf = below(folders.conf, 'qt.conf');
    if (!tree.has(conf) && !options.qtExclude?.includes('*')) result.files.set(conf, qtConf(folders));
  }
  for (const glob of unmatched) {
    const cause = linksQt.length === 0 ? 'no program in the bundle links Qt' : 'no Qt plugin matches';
    result.faults.push({
      kind: 'plugin',
      subject: `--qt-include ${glob}`,
      archs: [],
      cause,
      remedy: 'Check the name, such as sqldrivers/qsqlite, and that the plugin is installed.',
    });
  }
  return result;
}

function modulesOf<I extends Image>({ edges, host }: Process<I>): Set<string> {
  return new Set([...edges, ...(host?.edges ?? [])].flatMap(({ name }) => qtModule(name) ?? []));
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

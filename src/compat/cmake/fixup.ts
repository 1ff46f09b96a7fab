import { realpathSync } from 'node:fs';
import { posix } from 'node:path';
import type { Layout, Placement, Platform, Relinked } from '../../bundle/for-compat.js';
import type { Image, Loader } from '../../loader/graph.js';
import { XbinError } from '../../support/errors.js';
import { futureRealPath, realPath } from '../../support/files/paths.js';
import { addEntry, below, folderOf, treePath } from '../../support/files/tree.js';
import { count } from '../../support/text/words.js';
import { layoutAround } from '../bundling/layout.js';
import { fixupAs, withWholeBundles } from '../bundling/run.js';
import type { Binary } from './bundle.js';
import { Hooks } from './hooks.js';
import { applyChmod } from './items.js';
import { embeddedFolder, embeddedPath, isFrameworkItem } from './policy.js';
import { call, type Request } from './protocol.js';
import { type Survey, survey } from './survey.js';
import { pointingOutside, unaskedBinaries } from './unasked.js';

const REMEDY = "Add its folder to <dirs>, or call it 'system' in gp_resolved_file_type_override.";

export async function fixupBundle(request: Request, hooks: Hooks, warn: (message: string) => void): Promise<string[]> {
  const found = surveyWithGlobbed(request, hooks);
  const unasked = unaskedBinaries(found);
  const bundle = realpathSync.native(found.bundle);
  const landings = landingFolders(found, bundle, hooks);
  if (hooks.arePending) return [];

  const folders = [...new Set([bundle, ...landings.values()])];
  const own = found.roots.filter(isProjectFile(request, folders));
  const foreign = found.roots.filter((root) => !own.includes(root));
  if (foreign[0] && (found.resolution.isApple || own.length === 0))
    throw new XbinError(`${foreign[0].path} is not in ${found.bundle}. Install or copy it there before this call.`);
  found.warnings.forEach(warn);
  if (own.length === 0) return [];

  const files = own.map(({ real }) => real);
  const layout = layoutAround(files, folders);
  const frameworkHeaders = request.flag('BU_COPY_FULL_FRAMEWORK_CONTENTS');
  const options = { ...found.resolution.options, frameworkHeaders, noRuntime: ['*'] };
  const { steps, changed, warnings } = await fixupAs(
    cmakePlatform(found, layout, landings, foreign),
    layout,
    options,
    REMEDY,
  );
  warnings.forEach(warn);
  applyChmod(request, files);
  const outside = pointingOutside(found, unasked, folders, new Hooks(request, []));
  // A plain folder may hold what is not this program's at all.
  for (const { path, names } of bundle.endsWith('.app') ? outside : []) {
    if (request.list('ignored').includes(posix.basename(path))) continue;
    warn(`${path} needs ${names.join(', ')} from outside the bundle, and was not fixed up. Add it to <libs>.`);
  }
  const verdict =
    outside.length === 0
      ? `and '${found.bundle}' verified`
      : `but '${found.bundle}' is not self-contained: see ${outside.map(({ path }) => posix.basename(path)).join(', ')}`;
  const lines = [
    ...steps.flatMap(({ sources }) => sources.map((source) => `copied '${source}'`)),
    `${count(changed.length, 'file')} written, ${verdict}`,
  ];
  return lines.map((line) => call('message', 'STATUS', `fixup_bundle: ${line}`));
}

/** A rule's file(GLOB) for plugins looks at the destination, and misses those of an app that is still staged. */
function surveyWithGlobbed(request: Request, hooks: Hooks): Survey {
  const found = survey(request, hooks);
  if (!request.flag('_XBIN_STAGING') || !found.bundle.endsWith('.app')) return found;
  const plugins = unaskedBinaries(found).filter(({ needs, isComplete }) => needs.size > 0 && isComplete);
  return plugins.length === 0
    ? found
    : survey(
        request,
        hooks,
        plugins.map(({ binary }) => binary),
      );
}

/** The real folder that each library goes to, by its real path. */
function landingFolders(
  { prerequisites, exepath, resolution }: Survey,
  bundle: string,
  hooks: Hooks,
): Map<string, string> {
  const landings = new Map<string, string>();
  for (const { item, edge } of prerequisites) {
    // A missing one is asked about too: a hook may be about to find it.
    const folder = futureRealPath(embeddedFolder(embeddedPath(hooks, item, resolution.isApple), exepath));
    const library = edge.to?.path;
    if (library === undefined || landings.has(library)) continue;
    if (treePath(bundle, library) === undefined || treePath(bundle, folder) !== undefined)
      landings.set(library, folder);
  }
  return landings;
}

/** One of `<libs>` may be the system's or the build's. It is edited only in the bundle, or if this install wrote it. */
function isProjectFile(request: Request, folders: readonly string[]): (binary: Binary) => boolean {
  const executable = realPath(request.text('app'));
  const wasInstalled = ({ path, real }: Binary): boolean =>
    request
      .list('CMAKE_INSTALL_MANIFEST_FILES')
      .filter((each) => posix.basename(each) === posix.basename(path))
      .some((each) => realPath((process.env.DESTDIR ?? '') + each) === real);
  return (binary) =>
    binary.real === executable ||
    folders.some((folder) => treePath(folder, binary.real) !== undefined) ||
    wasInstalled(binary);
}

function cmakePlatform(
  { resolution, exepath }: Survey,
  { root, selection }: Layout,
  landings: ReadonlyMap<string, string>,
  foreign: readonly Binary[],
): Platform<Image> {
  const { platform, isApple } = resolution;
  const inTree = (folder: string): string => treePath(root, folder) ?? '';
  const home = inTree(futureRealPath(exepath));
  const [usual = home] = [...landings.values()].map(inTree);
  const adapted = {
    ...platform,
    load: borrowing(resolution.load, foreign, (path) => inTree(path) === selection?.roots[0]),
  };
  // Windows looks only beside the program, whatever a hook says.
  if (!platform.renamesLibraries) return adapted;
  return {
    ...adapted,
    libraryFolder: () => usual,
    packageLibrary(library, edge, options, findings) {
      const pack = platform.packageLibrary(library, edge, options, findings);
      const name = pack.binary === '' ? posix.basename(library.path) : pack.name;
      const landing = landings.get(library.path);
      return { ...pack, name, folder: landing && inTree(landing), overwrites: true };
    },
    relink(placement, options, findings) {
      addVersionLinks(placement);
      const relinked = platform.relink(placement, options, findings);
      return relinked.map((each) => (selection?.roots.includes(each.path) ? withOriginPaths(each) : each));
    },
    write: (job) => platform.write(isApple ? withWholeBundles(platform, job) : job),
  };
}

/** The libraries of a plugin that stays outside the bundle count as the main program's. */
function borrowing(load: Loader<Image>, foreign: readonly Binary[], isMain: (path: string) => boolean): Loader<Image> {
  return (root, host, environment) => {
    const process = load(root, host, environment);
    if (!environment.hasSystem || !isMain(root.path)) return process;
    for (const plugin of foreign.flatMap(({ images }) => images)) {
      const { edges } = load(plugin, process, environment);
      process.edges.push(...edges.map((edge) => (edge.from === plugin ? { ...edge, from: root } : edge)));
    }
    return process;
  };
}

/** The bundle is often a prefix's bin/, and its programs open plugins through a path such as `$ORIGIN/../lib`. */
function withOriginPaths(relinked: Relinked<Image>): Relinked<Image> {
  const { before, after } = relinked;
  const relative = before.searchPaths.filter((path) => /^\$\{?ORIGIN/.test(path));
  return { ...relinked, after: { ...after, searchPaths: [...new Set([...after.searchPaths, ...relative])] } };
}

/** A copy has its real name, and the name that it is linked by becomes a link to it. */
function addVersionLinks({ layout, tree, placed }: Placement<Image>): void {
  const copies = new Set(
    placed.filter(({ path, image }) => treePath(layout.root, image.path) !== path).map(({ path }) => path),
  );
  for (const [name, [target = '']] of placed.flatMap(({ targets }) => [...targets])) {
    const link = below(folderOf(target), posix.basename(name));
    if (copies.has(target) && !isFrameworkItem(target) && !tree.has(link))
      addEntry(tree, link, { type: 'link', target: posix.basename(target) });
  }
}

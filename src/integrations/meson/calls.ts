import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { basename, isAbsolute, join, resolve } from 'node:path';
import type { FixupOptions } from '../../bundle/options.js';
import { FIXUP_OPTIONS } from '../../bundle/options.js';
import { linkedFolders } from '../../install/build-folder/linked.js';
import { bundleFolder } from '../../install/bundle-folder.js';
import { belowDestdir } from '../../install/destdir.js';
import type { Bundle } from '../../install/model.js';
import { joinOptions } from '../../install/options.js';
import { ninjaEdges } from '../../install/shared/ninja.js';
import type { AppOptions } from '../../package/options.js';
import { APP_OPTIONS } from '../../package/options.js';
import { XbinError } from '../../support/errors.js';
import { isFolder } from '../../support/files/paths.js';
import { readTree, treePath } from '../../support/files/tree.js';
import { locatePaths } from '../../support/option-table.js';
import { buildOption } from './options.js';
import type { Session } from './session.js';

/** One `meson-install` line of a project, as one slice gave it. */
export interface Call {
  path: string;
  options: FixupOptions;
  app?: AppOptions;
  prefer?: string;
  build: string;
}

export function noteCall(record: string, call: Call): void {
  appendFileSync(record, `${JSON.stringify(call)}\n`);
}

export function readCalls(record: string): Call[] {
  const lines = existsSync(record) ? readFileSync(record, 'utf8').split('\n').slice(0, -1) : [];
  return lines.map((line) => JSON.parse(line));
}

/** The fixups that the calls of all slices ask for. Programs in one app make one bundle. */
export function bundlesOf(calls: readonly Call[], session: Session, stage: string): Bundle[] {
  const { prefix, build } = session;
  const pathOf = ({ path }: Call): string => bundleFolder(stage, resolve(prefix, path)) ?? resolve(prefix, path);
  const linked = [...new Set(calls.map((call) => call.build))].flatMap((folder) => linkedFolders(linkedFiles(folder)));
  const libdir = buildOption(build, 'libdir');
  const libraries = resolve(prefix, String(libdir));

  return [...new Set(calls.map(pathOf))].map((path) => {
    const own = calls.filter((call) => pathOf(call) === path);
    const isInstalled = (file: string): boolean =>
      !isAbsolute(file) &&
      existsSync(belowDestdir(stage, join(prefix, file))) &&
      own.every((call) => !isBuilt(call, file));
    const given = joinOptions(own.map((call) => located(call, session, isInstalled)));
    // A folder has a lib/ of its own, and an app its Frameworks.
    const isPlain = !bundleFolder(stage, path) && (path === prefix ? libdir !== 'lib' : !isStagedFolder(stage, path));
    const libDir = given.libDir
      ? resolve(bundleFolder(stage, path) ?? prefix, given.libDir)
      : isPlain
        ? libraries
        : undefined;
    const staged = [libraries, join(prefix, 'bin')].map((folder) => belowDestdir(stage, folder)).filter(existsSync);
    return {
      path,
      programs: [path],
      app: own.flatMap((call) => locatedApp(call, session) ?? [])[0],
      installedPlugins: own
        .flatMap(({ options }) => options.plugin?.filter(isInstalled) ?? [])
        .map((file) => join(prefix, file)),
      options: { ...joinOptions([given, { search: [...staged, ...linked], strip: session.strip }]), libDir },
    };
  });
}

export function checkCall({ path }: Call, { prefix }: Session): void {
  if (treePath(prefix, resolve(prefix, path)) !== undefined) return;
  throw new XbinError(`meson-install ${path}: this lies outside the prefix ${prefix}. Give a path such as bin/NAME.`);
}

/** One line of a project serves every target, so a binary may be named without its ending. */
export function withStagedPath(call: Call, { prefix }: Session, stage: string): Call {
  const path = namesOf(call.path).find((each) => existsSync(belowDestdir(stage, resolve(prefix, each))));
  if (path !== undefined) return { ...call, path };
  const installed = existsSync(belowDestdir(stage, prefix)) ? [...readTree(belowDestdir(stage, prefix)).keys()] : [];
  const namesake = installed.find((each) => basename(each, '.exe') === basename(call.path));
  const remedy = namesake
    ? `Did you mean ${namesake}?`
    : 'Give the target `install: true`, and name it by its path below the prefix.';
  throw new XbinError(`meson-install ${call.path}: the project installs no such file. ${remedy}`);
}

/** Windows has its DLLs in bin/. */
function namesOf(path: string): string[] {
  const names = ['', '.exe', '.dylib', '.so', '.dll', '.pyd'].map((ending) => path + ending);
  return [...names, join('bin', `${basename(path)}.dll`), join('bin', `${basename(path).replace(/^lib/, '')}.dll`)];
}

function isBuilt({ build }: Call, file: string): boolean {
  return existsSync(join(build, file));
}

function isStagedFolder(stage: string, path: string): boolean {
  return isFolder(belowDestdir(stage, path));
}

/** A relative path starts from the top source folder, unless it is how Meson names a target that it built. */
function locate(call: Call, source: string, file: string): string {
  return resolve(isBuilt(call, file) && !existsSync(join(source, file)) ? call.build : source, file);
}

function locatedApp(call: Call, { source }: Session): AppOptions | undefined {
  return call.app && locatePaths(APP_OPTIONS, call.app, (file) => locate(call, source, file));
}

function located(call: Call, { source }: Session, isInstalled: (file: string) => boolean): FixupOptions {
  const plugin = call.options.plugin?.filter((file) => !isInstalled(file));
  return locatePaths(FIXUP_OPTIONS, { ...call.options, plugin }, (file) => locate(call, source, file));
}

/** What the target's linker made and read. Meson's own description of a build leaves out most libraries. */
function linkedFiles(build: string): string[] {
  const manifest = join(build, 'build.ninja');
  const text = existsSync(manifest) ? readFileSync(manifest, 'utf8') : '';
  const links = ninjaEdges(text).filter(({ rule }) => /^(?!STATIC)\w+_LINKER(_RSP)?$/.test(rule));
  const files = links.flatMap(({ outputs, inputs }) => [...outputs, ...inputs.filter((file) => isAbsolute(file))]);
  return files.map((file) => resolve(build, file));
}

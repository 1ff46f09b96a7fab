import { existsSync, readFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { XbinError } from '../../support/errors.js';
import { isFolder } from '../../support/files.js';
import type { Option } from '../../support/option-table.js';
import { locatePaths } from '../../support/option-table.js';
import type { BundleOptions } from '../options.js';
import { BUNDLE_OPTIONS, joinOptions, splitAppOptions } from '../options.js';
import type { Bundle } from '../staging/bundles.js';
import { linkedFolders } from '../staging/linked.js';
import { outermostApp } from '../staging/overlay.js';

/** What one slice wrote about one `xbin_bundle()` call: lines of `key=value`, where a key may repeat. */
class Call {
  private readonly lines: string[];
  readonly installed: string;

  constructor(
    file: string,
    private readonly prefix: string,
  ) {
    this.lines = readFileSync(file, 'utf8').split(/\r?\n/);
    this.installed = resolve(prefix, this.one('destination') ?? '', basename(this.one('built') ?? ''));
  }

  all(key: string): string[] {
    return this.lines.flatMap((line) => (line.startsWith(`${key}=`) ? line.slice(key.length + 1) || [] : []));
  }

  one(key: string): string | undefined {
    return this.all(key)[0];
  }

  list(key: string): string[] {
    return this.all(key).flatMap((value) => value.split(';').filter((item) => item !== ''));
  }

  paths(key: string): string[] {
    return this.list(key).map((path) => resolve(this.one('source') ?? '', path));
  }

  get program(): string {
    return this.installed + (this.one('program') ?? '').slice(this.one('built')?.length);
  }

  /** The keywords' values. Each is recorded under its option's name. */
  get options(): BundleOptions {
    const values = Object.entries<Option>(BUNDLE_OPTIONS).map(([name, { value, list }]) => {
      if (list) return [name, this.one(name) === undefined ? undefined : this.list(name)];
      return [name, value ? this.one(name) : this.one(name) === 'TRUE' || undefined];
    });
    return locatePaths(BUNDLE_OPTIONS, Object.fromEntries(values), (path) => resolve(this.one('source') ?? '', path));
  }

  /** In an app only LIB_DIR counts. Elsewhere it is from the prefix, and CMAKE_INSTALL_LIBDIR is its default. */
  libDirOf(app: string | undefined): string | undefined {
    if (app === undefined) return resolve(this.prefix, this.one('libDir') ?? 'lib');
    const given = this.one('appLibDir');
    return given && resolve(app, given);
  }
}

/** Programs in one app make one bundle. */
export function bundlesOf(calls: readonly Call[]): Bundle[] {
  const byPath = new Map<string, Call[]>();
  for (const call of calls) {
    const path = outermostApp(call.installed) ?? call.installed;
    byPath.set(path, [...(byPath.get(path) ?? []), call]);
  }
  return [...byPath].map(([path, own]) => joinCalls(path, own));
}

/** CMake writes an app's Info.plist when it configures, and then installs that folder whether it was built or not. */
export function refuseUnbuilt(calls: readonly Call[], stage: string): void {
  for (const call of calls) {
    const program = call.one('program') ?? '';
    if (!existsSync(program) && existsSync(join(stage, call.installed)))
      throw new XbinError(`${program}: it is not built, and nothing was installed. Run \`cmake --build\` first.`);
  }
}

/** A project's calls, from the build folders of all its slices. */
export function readCalls(builds: readonly string[], config: string, prefix: string): Call[] {
  return builds.flatMap((build) => descriptions(build, config)).map((file) => new Call(file, prefix));
}

function descriptions(build: string, config: string): string[] {
  const top = join(build, 'xbin/bundles');
  const index: { count: number; multiConfig: number } = JSON.parse(readFileSync(join(top, 'index.json'), 'utf8'));
  const folder = index.multiConfig ? join(top, config.toLowerCase()) : top;
  if (index.count > 0 && !isFolder(folder)) {
    throw new XbinError(`${build}: it has no configuration "${config}". Give --config one that was built.`);
  }
  return Array.from({ length: index.count }, (_, number) => join(folder, `${number}.txt`));
}

function joinCalls(path: string, calls: Call[]): Bundle {
  const every = (values: (call: Call) => string[]): string[] => [...new Set(calls.flatMap(values))];
  const owner = calls.find(({ installed }) => installed === path) ?? calls[0];
  const { sign, entitlements } = owner?.options ?? {};
  const dissenter = calls.find(
    ({ options }) => (options.sign ?? sign) !== sign || (options.entitlements ?? entitlements) !== entitlements,
  );
  if (dissenter) {
    throw new XbinError(
      `${dissenter.installed}: it is signed as a part of ${basename(path)}, so it cannot have a SIGN or ENTITLEMENTS ` +
        "of its own. Give them in the app's xbin_bundle() call.",
    );
  }
  const joined = joinOptions(calls.map(({ options }) => splitAppOptions(options).rest));
  return {
    path,
    programs: every(({ program }) => [program]),
    app: owner && splitAppOptions(owner.options).app,
    options: {
      ...joined,
      search: [...(joined.search ?? []), ...every((call) => linkedFolders(call.paths('linked'), call.paths('folder')))],
      plugin: [...new Set(joined.plugin?.map(wholePlugin))],
      minOs: owner?.options.minOs,
      libDir: owner?.libDirOf(outermostApp(path)),
    },
  };
}

/** A MODULE library with the BUNDLE property is a folder, and CMake names the binary in it. */
function wholePlugin(file: string): string {
  return /^(.*(?<!\.app))\/Contents\/MacOS\/[^/]+$/s.exec(file)?.[1] ?? file;
}

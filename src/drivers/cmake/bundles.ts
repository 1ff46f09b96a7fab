import { existsSync, readFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import type { AppOptions } from '../../package/app/assemble.js';
import { XbinError } from '../../support/errors.js';
import { isFolder } from '../../support/files.js';
import { splitAppOptions } from '../staging/app-options.js';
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

  path(key: string): string | undefined {
    const value = this.one(key);
    return value && resolve(this.one('source') ?? '', value);
  }

  paths(key: string): string[] {
    return this.list(key).map((path) => resolve(this.one('source') ?? '', path));
  }

  get program(): string {
    return this.installed + (this.one('program') ?? '').slice(this.one('built')?.length);
  }

  get libDir(): string {
    return resolve(this.prefix, this.one('libDir') ?? 'lib');
  }

  get app(): AppOptions | undefined {
    const priority = this.list('archPriority');
    return splitAppOptions({
      identifier: this.one('identifier'),
      version: this.one('version'),
      icon: this.path('icon'),
      requireNative: this.one('requireNative') === 'TRUE' || undefined,
      archPriority: priority.length > 0 ? priority : undefined,
    }).app;
  }

  /** A certificate file, unlike the name of an identity, is relative to the CMakeLists.txt. */
  get identity(): string | undefined {
    const file = this.path('sign');
    return file && existsSync(file) ? file : this.one('sign');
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
  const sign = owner?.identity;
  const entitlements = owner?.path('entitlements');
  const dissenter = calls.find(
    (call) => (call.identity ?? sign) !== sign || (call.path('entitlements') ?? entitlements) !== entitlements,
  );
  if (dissenter) {
    throw new XbinError(
      `${dissenter.installed}: it is signed as a part of ${basename(path)}, so it cannot have a SIGN or ENTITLEMENTS ` +
        "of its own. Give them in the app's xbin_bundle() call.",
    );
  }
  return {
    path,
    programs: every(({ program }) => [program]),
    app: owner?.app,
    options: {
      search: [
        ...every((call) => call.paths('search')),
        ...every((call) => linkedFolders(call.paths('linked'), call.paths('folder'))),
      ],
      plugin: every((call) => call.paths('plugin').map(wholePlugin)),
      exclude: every((call) => call.list('exclude')),
      include: every((call) => call.list('include')),
      qtInclude: every((call) => call.list('qtInclude')),
      qtExclude: every((call) => call.list('qtExclude')),
      qtPluginDir: calls.flatMap((call) => call.path('qtPluginDir') ?? [])[0],
      minOs: owner?.one('minOs'),
      libDir: outermostApp(path) ? undefined : owner?.libDir,
      sysroot: owner?.one('sysroot'),
      strip: calls.some((call) => call.one('strip') === 'TRUE'),
      sign,
      entitlements,
    },
  };
}

/** A MODULE library with the BUNDLE property is a folder, and CMake names the binary in it. */
function wholePlugin(file: string): string {
  return /^(.*(?<!\.app))\/Contents\/MacOS\/[^/]+$/s.exec(file)?.[1] ?? file;
}

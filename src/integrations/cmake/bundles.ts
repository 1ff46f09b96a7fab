import { basename } from 'node:path';
import { linkedFolders } from '../../install/build-folder/linked.js';
import { bundleFolder } from '../../install/bundle-folder.js';
import { belowDestdir } from '../../install/destdir.js';
import type { Bundle } from '../../install/model.js';
import { joinOptions, splitAppOptions } from '../../install/options.js';
import { outermostApp } from '../../install/overlay.js';
import { XbinError } from '../../support/errors.js';
import { existsSync } from '../../support/files/read.js';
import { groupBy } from '../../support/lists.js';
import type { Call } from './calls.js';

export { readCalls } from './calls.js';

/** What lies in one app or loadable bundle makes one bundle. Without the `stage`, only apps are known for such. */
export function bundlesOf(calls: readonly Call[], stage?: string): Bundle[] {
  const folderOf = (path: string): string | undefined => (stage ? bundleFolder(stage, path) : outermostApp(path));
  const byPath = groupBy(calls, ({ installed }) => folderOf(installed) ?? installed);
  return [...byPath].map(([path, own]) => joinCalls(path, folderOf(path), own));
}

/** CMake writes an app's Info.plist when it configures, and then installs that folder whether it was built or not. */
export function refuseUnbuilt(calls: readonly Call[], stage: string): void {
  const call = calls.find(({ isBuilt, installed }) => !isBuilt && existsSync(belowDestdir(stage, installed)));
  if (call)
    throw new XbinError(`${call.built}: it is not built, and nothing was installed. Run \`cmake --build\` first.`);
}

function joinCalls(path: string, folder: string | undefined, calls: Call[]): Bundle {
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
    built: every(({ built }) => [built]),
    app: owner && splitAppOptions(owner.options).app,
    options: {
      ...joined,
      search: [...(joined.search ?? []), ...every((call) => linkedFolders(call.paths('linked'), call.paths('folder')))],
      plugin: [...new Set(joined.plugin?.map(wholePlugin))],
      minOs: owner?.options.minOs,
      libDir: owner?.libDirOf(folder),
    },
  };
}

/** A MODULE library with the BUNDLE property is a folder, and CMake names the binary in it. */
function wholePlugin(file: string): string {
  return /^(.*(?<!\.app))\/Contents\/MacOS\/[^/]+$/s.exec(file)?.[1] ?? file;
}

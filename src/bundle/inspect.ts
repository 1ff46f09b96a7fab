import { basename, join } from 'node:path';
import { findCodeBundles } from '../signing/code-bundle.js';
import { explainSystemError, isXbinError } from '../support/errors.js';
import { isFolder } from '../support/files/paths.js';
import { readdirSync, realpathSync } from '../support/files/read.js';
import { readTree } from '../support/files/tree.js';
import { compareText } from '../support/text/words.js';
import { compareVersions } from '../support/versions.js';
import type { FileDescription } from './model/platform.js';
import { describeFile } from './platforms/detect.js';

export interface AppDescription {
  path: string;
  kind: 'universal' | 'Intel only' | 'Apple silicon only' | 'other';
  archs: string[];
  /** The lowest among its slices. */
  minOs?: string;
}

export interface Inspection {
  files: FileDescription[];
  apps: AppDescription[];
  /** What could not be read. The rest is still described. */
  errors: string[];
}

/** Describes files; for a folder, its apps, or its binaries if it is an app or has none. */
export async function inspect(paths: readonly string[]): Promise<Inspection> {
  const result: Inspection = { files: [], apps: [], errors: [] };
  const attempt = (action: () => void): void => {
    try {
      action();
    } catch (thrown) {
      const error = explainSystemError(thrown);
      if (!isXbinError(error)) throw error;
      result.errors.push(error.message);
    }
  };
  const addFile = (path: string, mustBeBinary: boolean): void => {
    const description = describeFile(path);
    if (description) result.files.push(description);
    else if (mustBeBinary)
      result.errors.push(`${path}: this is no binary, object or static library that xbin reads. Check the path.`);
  };
  for (const path of paths) {
    attempt(() => {
      if (!isFolder(path)) return addFile(path, true);
      const isApp = realpathSync(path).endsWith('.app');
      const { apps, files } = isApp
        ? { apps: [path], files: survey(path, attempt, false).files }
        : survey(path, attempt, true);
      for (const app of apps) attempt(() => void result.apps.push(describeApp(app)));
      for (const file of isApp || apps.length === 0 ? files : []) attempt(() => addFile(file, false));
    });
  }
  return result;
}

function survey(
  folder: string,
  attempt: (action: () => void) => void,
  stopAtApps: boolean,
  found = { apps: [] as string[], files: [] as string[] },
): { apps: string[]; files: string[] } {
  for (const entry of readdirSync(folder, { withFileTypes: true }).sort((left, right) =>
    compareText(left.name, right.name),
  )) {
    const path = join(folder, entry.name);
    if (stopAtApps && entry.name.endsWith('.app') && isFolder(path)) found.apps.push(path);
    else if (entry.isDirectory()) attempt(() => void survey(path, attempt, stopAtApps, found));
    else if (entry.isFile()) found.files.push(path);
  }
  return found;
}

function describeApp(path: string): AppDescription {
  const root = realpathSync(path);
  // An app can hold many thousands of files, and only its main program matters here.
  const tree = readTree(root, (name) => /^(Contents(\/Info\.plist|\/MacOS(\/[^/]+)?)?|[^/.]+|Info\.plist)$/.test(name));
  const main = findCodeBundles(tree, basename(root)).bundles.find((bundle) => bundle.path === '')?.main;
  const slices = (main === undefined ? undefined : describeFile(join(root, main)))?.slices ?? [];
  const archs = slices.map(({ arch }) => arch);
  const [intel, apple] = [/^(x86_64|i386)/, /^arm64/].map((family) => archs.some((arch) => family.test(arch)));
  const kind = intel && apple ? 'universal' : intel ? 'Intel only' : apple ? 'Apple silicon only' : 'other';
  return { path, kind, archs, minOs: slices.flatMap(({ minOs }) => minOs ?? []).sort(compareVersions)[0] };
}

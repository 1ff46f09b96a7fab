// The package managers that keep their records in the prefix, and a prefix that has none.

import { basename, dirname, join } from 'node:path';
import { namesIn } from '../../support/files/if-readable.js';
import { isFile, withSlashes } from '../../support/files/paths.js';
import { filesIn, licencesIn, readText } from './licence-files.js';
import { eachFile, type Origin } from './origin.js';

export const homebrew = eachFile((file) => {
  const [keg, name, version] = /^.*\/Cellar\/([^/]+)\/([^/]+)(?=\/)/s.exec(withSlashes(file)) ?? [];
  if (keg === undefined || name === undefined) return undefined;
  const documents = join(keg, 'share/doc');
  const folders = [keg, ...namesIn(documents).map((each) => join(documents, each))];
  return { name, version, source: 'Homebrew', texts: folders.flatMap(licencesIn) };
});

export const vcpkg = eachFile((file) => {
  const installed = foldersAbove(file).find((folder) => namesIn(join(folder, 'vcpkg/info')).length > 0);
  if (installed === undefined) return undefined;
  const path = withSlashes(file.slice(installed.length + 1));
  const [triplet = ''] = path.split('/');
  const list = filesIn(join(installed, 'vcpkg/info')).find((each) => `\n${readText(each)}\n`.includes(`\n${path}\n`));
  // A port's name has no underscore.
  const [, name, version] = /^([^_]+)_(.+)$/.exec(basename(list ?? '', `_${triplet}.list`)) ?? [];
  if (name === undefined) return undefined;
  return {
    name,
    version,
    source: 'vcpkg',
    texts: [join(installed, triplet, 'share', name, 'copyright')].filter(isFile),
  };
});

/** A folder of `share/` counts only if it has the library's own name, or that of the pkg-config module that links it. */
export const plainPrefix = eachFile((file) => {
  const prefix = /^(.*)\/(lib|lib32|lib64|bin)(\/[^/]+-[^/]+-[^/]+|\/[^/]+\.framework\/.*)?\/[^/]+$/s.exec(
    withSlashes(file),
  )?.[1];
  if (prefix === undefined) return undefined;
  const stem = basename(file).replace(/^lib|(\.\d+)*\.dylib$|\.so(\.\d+)*$|(-\d+)?\.dll$/gi, '');
  const module = moduleOf(stem, [dirname(file), join(prefix, 'lib'), join(prefix, 'share')]);
  const names = [...(module ? [module.name] : []), stem, `lib${stem}`];
  for (const name of names.map((each) => each.toLowerCase())) {
    const inShare = (parent: string): string[] =>
      namesIn(join(prefix, parent))
        .filter((each) => [name, `${name}-${module?.version}`].includes(each.toLowerCase()))
        .map((each) => join(prefix, parent, each));
    const folders = [...inShare('share/doc'), ...inShare('share')];
    const texts = [...inShare('share/licenses').flatMap(filesIn), ...folders.flatMap(licencesIn)];
    if (texts.length > 0) return { name, version: module?.version, source: "the prefix's share/", texts };
  }
  return undefined;
});

function moduleOf(stem: string, folders: readonly string[]): Pick<Origin, 'name' | 'version'> | undefined {
  const files = folders.flatMap((folder) => filesIn(join(folder, 'pkgconfig'))).filter((path) => path.endsWith('.pc'));
  const modules = [...new Set(files)].flatMap((path) => {
    const text = readText(path);
    // Further libraries on the line are those that it needs.
    if (/^Libs:(?:.*?\s)??-l(\S+)/m.exec(text)?.[1] !== stem) return [];
    return { name: basename(path, '.pc'), version: /^Version:[ \t]*([^\s$]+)[ \t]*$/m.exec(text)?.[1] };
  });
  return modules.length === 1 ? modules[0] : modules.find(({ name }) => name === stem || name === `lib${stem}`);
}

function foldersAbove(path: string): string[] {
  return dirname(path) === path ? [] : [dirname(path), ...foldersAbove(dirname(path))];
}

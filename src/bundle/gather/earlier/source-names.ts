import { homedir } from 'node:os';
import { dirname, isAbsolute, join } from 'node:path';
import { withSlashes } from '../../../support/files/paths.js';
import { below, treePath } from '../../../support/files/tree.js';
import type { Layout } from '../../model/layout.js';
import type { Staging } from '../../options.js';

/** Turns the path of a source into the text that a manifest has for it, and back. */
export interface SourceNames {
  nameOf(path: string): string;
  /** A name of a folder that this run does not know stays as it is. */
  pathOf(name: string): string;
}

/**
 * A bundle is shipped, and has the same bytes wherever it was built. So a source is named from the nearest folder
 * that has a role, and `anchor`, the project's folder or the current one, is left out altogether.
 */
export function sourceNames(anchor: string, staging?: Staging, layout?: Layout): SourceNames {
  const roles: [string, string | undefined][] = [
    ['{install}', staging?.stage],
    ['{bundle}', layout?.lone === undefined ? layout?.source : undefined],
    ['{bundle}', layout?.lone === undefined ? layout?.root : undefined],
    ['{build}', staging?.build],
    ['.', anchor],
    ['~', homedir()],
  ];
  const known = roles.filter((role): role is [string, string] => !!role[1] && dirname(role[1]) !== role[1]);
  return {
    nameOf(path) {
      for (const [label, folder] of isAbsolute(path) ? known : []) {
        const rest = treePath(folder, path);
        if (rest !== undefined) return below(label, rest);
      }
      return withSlashes(path);
    },
    pathOf(name) {
      const role = known.find(([label]) => name.startsWith(`${label}/`));
      return role ? join(role[1], name.slice(role[0].length)) : name;
    },
  };
}

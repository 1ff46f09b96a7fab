import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Layout } from '../../bundle/for-compat.js';
import { enclosingApp } from '../../signing/app-folder.js';
import { XbinError } from '../../support/errors.js';
import { treePath } from '../../support/files/tree.js';
import { readPlist } from '../../support/text/plist.js';

/** The program that an app's Info.plist names, or why there is none. */
export function mainExecutable(app: string): { path: string } | { fault: string } {
  const info = `${app}/Contents/Info.plist`;
  if (!existsSync(info)) return { fault: `'${info}' file does not exist` };
  const { CFBundleExecutable: name } = readPlist(info);
  if (typeof name !== 'string' || name === '') return { fault: `no CFBundleExecutable in '${info}' file` };
  const path = `${app}/Contents/MacOS/${name}`;
  return existsSync(path) ? { path } : { fault: `'${path}' does not exist` };
}

/** Scripts fix a program before its app is complete. Only a complete one can be sealed. */
function completeApp(file: string): string | undefined {
  const app = enclosingApp(file);
  return app !== undefined && 'path' in mainExecutable(app) ? app : undefined;
}

/**
 * Other tools are given files to fix and folders to fill, and no bundle. The root is the folder that holds them all,
 * and nothing else in it is looked at. All paths are real.
 */
export function layoutAround(files: readonly string[], folders: readonly string[], emptied?: string): Layout {
  const [first = ''] = files;
  const parts = [...new Set([...files.map((file) => completeApp(file) ?? file), ...folders])];
  const app = completeApp(first);
  let root = app ?? dirname(first);
  for (const part of parts) {
    while (treePath(root, part) === undefined) {
      if (dirname(root) === root)
        throw new XbinError(`${first} and ${part} are on different drives. Move one of them.`);
      root = dirname(root);
    }
  }
  const inTree = (path: string): string => treePath(root, path) ?? '';
  const selection = { parts: parts.map(inTree), roots: files.map(inTree), emptied: emptied && inTree(emptied) };
  return { source: root, root, lone: root === app ? undefined : inTree(first), selection };
}

import { existsSync, lstatSync, realpathSync } from 'node:fs';
import { posix } from 'node:path';
import { libraryFileName } from '../../loader/apple/system.js';
import { withSlashes } from '../../support/files/paths.js';
import { rpathsOf } from './bundle.js';
import type { Hooks } from './hooks.js';
import { embeddedFolder, embeddedPath } from './policy.js';
import { call, type Request } from './protocol.js';
import { survey } from './survey.js';

interface KeyScope {
  hooks: Hooks;
  exepath: string;
  isApple: boolean;
  /** Those that the item is looked for with. */
  rpaths: string[];
}

/** The values of one key, named as its variables end. */
function keyValues({ hooks, exepath, isApple, rpaths }: KeyScope, item: string, resolved: string, copies: boolean) {
  const path = embeddedPath(hooks, item, isApple);
  const name = libraryFileName(item);
  return {
    ITEM: item,
    RESOLVED_ITEM: resolved,
    DEFAULT_EMBEDDED_PATH: path,
    EMBEDDED_ITEM: `${path}/${name}`,
    RESOLVED_EMBEDDED_ITEM: copies ? posix.join(embeddedFolder(path, exepath), name) : resolved,
    COPYFLAG: Number(copies),
    RPATHS: rpathsOf(resolved),
    RDEP_RPATHS: rpaths,
  };
}

function addKey(values: ReturnType<typeof keyValues>): string {
  return call('_xbin_add_key', ...Object.values(values));
}

export function oneKey(request: Request, hooks: Hooks): string[] {
  const exepath = request.text('exepath');
  const scope = { hooks, exepath, isApple: request.flag('_xbin_apple'), rpaths: request.list('rpaths') };
  return [addKey(keyValues(scope, request.text('item'), request.text('resolved_item'), request.flag('copyflag')))];
}

export function bundleKeys(request: Request, hooks: Hooks): string[] {
  const { items, prerequisites, exepath, resolution } = survey(request, hooks);
  const [main] = items;
  const scope = { hooks, exepath, isApple: resolution.isApple, rpaths: main ? rpathsOf(main.path) : [] };
  const own = items.map((each) =>
    keyValues(each === main ? { ...scope, rpaths: [] } : scope, each.path, each.path, false),
  );
  const needed = prerequisites.flatMap(({ item, resolved = item }) => {
    const values = keyValues(scope, item, resolved, true);
    if (!existsSync(resolved) || !lstatSync(resolved).isSymbolicLink()) return values;
    const real = withSlashes(realpathSync.native(resolved));
    if (posix.basename(real) === posix.basename(resolved)) return values;
    // The flag 2 asks for a link to the copy of the real file.
    const target = keyValues(scope, real, real, true);
    return [{ ...values, COPYFLAG: 2, RESOLVED_ITEM: target.RESOLVED_EMBEDDED_ITEM }, target];
  });
  return [...own, ...needed].map(addKey);
}

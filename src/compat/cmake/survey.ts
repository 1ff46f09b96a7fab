import { posix, resolve } from 'node:path';
import type { Image } from '../../loader/graph.js';
import { XbinError } from '../../support/errors.js';
import { withSlashes } from '../../support/files/paths.js';
import { type Binary, binariesIn, executablesAmong, findBundle, readBinary } from './bundle.js';
import type { Hooks } from './hooks.js';
import type { Request } from './protocol.js';
import { type Prerequisite, Resolution } from './resolution.js';

/** What fixup_bundle and get_bundle_keys work on. */
export interface Survey {
  bundle: string;
  exepath: string;
  /** The main program first, if it is a binary, then `<libs>`, then the other programs. */
  items: Binary[];
  /** Those that IGNORE_ITEM leaves. */
  roots: Binary[];
  /** Every binary in the bundle. */
  present: Binary[];
  resolution: Resolution;
  prerequisites: Prerequisite[];
  warnings: string[];
}

/** `more` are taken as if they were among `<libs>`. */
export function survey(request: Request, hooks: Hooks, more: readonly Binary[] = []): Survey {
  const found = findBundle(request.text('app'));
  if ('fault' in found) throw new XbinError(`not a valid bundle: ${found.fault}. Give an installed .app or program.`);
  const { bundle, executable } = found;
  const warnings: string[] = [];
  const libs = request.list('libs').flatMap((path) => {
    const binary = readBinary(path);
    if (!binary) warnings.push(`${path} was passed over, because there is no library or plugin of that name.`);
    return binary ?? [];
  });
  const present = binariesIn(bundle);
  const candidates = [readBinary(executable) ?? [], libs, more, executablesAmong(present)].flat();
  const platform = candidates[0]?.platform;
  if (!platform) throw new XbinError(`${bundle}: it holds no program. Install one before this call.`);

  const items = candidates.filter(
    (each) => each.platform === platform && each === candidates.find(({ real }) => real === each.real),
  );
  const ignored = request.list('ignored');
  const roots = items.filter(({ path }) => !ignored.includes(posix.basename(path)));
  const exepath = posix.dirname(withSlashes(resolve(executable)));
  const resolution = new Resolution(platform, { exepath, dirs: request.list('dirs'), hooks });
  const imagesOf = (binaries: readonly Binary[]): Image[] =>
    binaries.flatMap(({ real }) => resolution.cache.read(real));
  const prerequisites = resolution.prerequisites(imagesOf(roots), imagesOf(present));
  return { bundle, exepath, items, roots, present, resolution, prerequisites, warnings };
}

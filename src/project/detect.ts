import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { UsageError, XbinError } from '../support/errors.js';
import { isFolder } from '../support/files/paths.js';
import { NOWHERE } from '../universal/prefix/relocate.js';
import { type BuildSystem, SYSTEM_NAMES, type SystemName } from './model.js';
import { autotools } from './systems/autotools.js';
import { cmake } from './systems/cmake.js';
import { make } from './systems/make.js';
import { meson } from './systems/meson.js';

export const SYSTEMS: Record<SystemName, BuildSystem> = { cmake, meson, autotools, make };

/** The systems whose files are at the top of `source`, the one to use first. */
export function detectSystems(source: string, wanted: SystemName | undefined): [SystemName, ...SystemName[]] {
  const entries = readdirSync(source).filter((name) => !isFolder(join(source, name)));
  const candidates = wanted ? [wanted] : SYSTEM_NAMES;
  const isPresent = ({ markers, claims }: BuildSystem): boolean =>
    markers.some((marker) => entries.includes(marker)) || claims?.(source, entries) === true;
  const [found, ...others] = candidates.filter((name) => isPresent(SYSTEMS[name]));
  // A Makefile beside a configure script works only after that.
  const isConfigured = [found, ...others].includes('autotools');
  if (found) return [found, ...others.filter((name) => name !== 'make' || !isConfigured)];
  const markers = candidates.flatMap((name) => SYSTEMS[name].markers);
  // Make can be pointed at a file elsewhere, with -C or -f.
  if (wanted === 'make') return [wanted];
  throw new XbinError(`${source}: it has no ${markers.join(', ')}. Give the project's top folder.`);
}

/** The prefix that the project is configured with: the user's, if the arguments give one. */
export function configuredPrefix({ prefixOption }: BuildSystem, args: readonly string[]): string {
  const index = args.findLastIndex((arg) => prefixOption.test(arg));
  const given = args[index];
  if (given === undefined) return NOWHERE;
  const prefix = given.includes('=') ? given.replace(prefixOption, '') : (args[index + 1] ?? '');
  if (/^\/[^/]/.test(prefix) && !prefix.split('/').includes('..')) return prefix.replace(/\/+$/, '');
  throw new UsageError(`${given}: a prefix is an absolute path below /. To say where the result goes, use --out.`);
}

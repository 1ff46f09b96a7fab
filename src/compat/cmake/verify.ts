import { realpathSync } from 'node:fs';
import { posix } from 'node:path';
import type { Findings } from '../../bundle/for-compat.js';
import { apple, checkSymlinks, readParts } from '../../bundle/for-compat.js';
import { XbinError } from '../../support/errors.js';
import { describeFault } from '../../support/fault.js';
import { futureRealPath, isFolder } from '../../support/files/paths.js';
import { treePath } from '../../support/files/tree.js';
import { type Binary, binariesIn, executablesAmong } from './bundle.js';
import type { Hooks } from './hooks.js';
import { embeddedFolder, embeddedPath } from './policy.js';
import { type Request, results } from './protocol.js';
import { type Prerequisite, Resolution } from './resolution.js';

function bundleOf(request: Request): string {
  const bundle = request.text('bundle');
  if (isFolder(bundle)) return bundle;
  throw new XbinError(`${bundle}: this is no folder. Give the .app, or the folder that holds the program.`);
}

export function verifyPrerequisites(request: Request, hooks: Hooks): string[] {
  const bundle = bundleOf(request);
  const executables = executablesAmong(binariesIn(bundle));
  const ignored = request.list('ignored');
  const complaints = executables
    .filter(({ path }) => !ignored.includes(posix.basename(path)))
    .flatMap((program) => {
      const items = externalItems(program, bundle, hooks).join(';');
      return items ? `external prerequisites found:\nf='${program.path}'\nexternal_prereqs='${items}'\n` : [];
    });
  const info = complaints.join(';') || `Verified ${executables.length} executable files in '${bundle}'`;
  return results({ result: Number(complaints.length === 0), info });
}

function externalItems({ real, platform }: Binary, bundle: string, hooks: Hooks): string[] {
  const home = posix.dirname(real);
  const isApple = platform.name === apple.name;
  // Elsewhere CMake counts on a launcher that makes the program's folder one to look in.
  const resolution = new Resolution(platform, { exepath: isApple ? '' : home, dirs: [], hooks });
  const isExternal = ({ edge, item, type, retyped }: Prerequisite): boolean => {
    if (retyped) return type === 'other';
    const { to, name, optional, assisted } = edge;
    if (!to) return !optional;
    if (name.startsWith('/') || (isApple && assisted)) return true;
    const landing = futureRealPath(embeddedFolder(embeddedPath(hooks, item, isApple), home));
    return [realpathSync.native(bundle), landing].every((folder) => treePath(folder, to.path) === undefined);
  };
  const external = resolution.prerequisites(resolution.cache.read(real)).filter(isExternal);
  return [...new Set(external.map(({ item }) => item))].sort();
}

export function verifySymlinks(request: Request): string[] {
  const findings: Findings = { faults: [], warnings: [] };
  checkSymlinks(readParts(bundleOf(request), ['']), findings);
  return results({ result: Number(findings.faults.length === 0), info: findings.faults.map(describeFault).join('\n') });
}

import { existsSync, mkdirSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readableEntries } from '../../support/files/if-readable.js';
import { findProgram } from '../../support/process/find.js';
import { runSync } from '../../support/process/run.js';
import { unobserved } from '../../support/records/observations.js';

/** Where an install rule that ignores its prefix tends to write. */
const SYSTEM_FOLDERS = ['/usr', '/etc', '/opt'];
const MAX_NEIGHBOURS = 200;

let canConfine: boolean | undefined;

/**
 * What to put before a command so that it cannot write at `prefix`, nor in the system's folders. Empty where
 * bubblewrap is missing or may not run. The `writable` folders stay so wherever they are.
 */
export function confinement(prefix: string, writable: readonly string[]): string[] {
  const bwrap = process.platform === 'linux' && findProgram('bwrap');
  if (!bwrap) return [];
  let top = prefix;
  while (!existsSync(top)) top = dirname(top);
  top = realpathSync(top);
  // To keep a prefix from being made, its parent is closed. What is in that already stays open.
  const neighbours = existsSync(prefix) ? [] : foldersIn(top).filter((folder) => !SYSTEM_FOLDERS.includes(folder));
  const isSystem = SYSTEM_FOLDERS.some((folder) => `${top}/`.startsWith(`${folder}/`));
  const mount = (flag: string, folders: readonly string[]): string[] => folders.flatMap((it) => [flag, it, it]);
  for (const folder of writable) mkdirSync(folder, { recursive: true });
  const command = [
    ...[bwrap, ...mount('--dev-bind', ['/']), ...mount('--ro-bind', [top])],
    ...mount('--ro-bind-try', SYSTEM_FOLDERS),
    ...mount('--dev-bind-try', isSystem ? [] : neighbours),
    ...mount(
      '--bind',
      writable.map((folder) => realpathSync(folder)),
    ),
    '--',
  ];
  canConfine ??= !runSync(bwrap, [...command.slice(1), 'true']).failed;
  return canConfine ? command : [];
}

function foldersIn(parent: string): string[] {
  const folders = unobserved(() => readableEntries(parent)).filter((entry) => entry.isDirectory());
  return folders.slice(0, MAX_NEIGHBOURS).map(({ name }) => join(parent, name));
}

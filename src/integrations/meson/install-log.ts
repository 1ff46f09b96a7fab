import { chownSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';

interface Finished {
  explained?: string[];
  warnings: string[];
  summaries: string[];
}

const MARK = '# Merged and fixed up by xbin';
const PRESERVED = '# Preserving old file ';

export const logPath = (build: string): string => join(build, 'meson-logs/install-log.txt');

/** The list of the install that is running, or that ran last, which `ninja uninstall` goes by. */
export function readInstallLog(build: string): string {
  return readFileSync(logPath(build), 'utf8');
}

/** Meson starts the log anew with each install, so the mark says that an earlier call in this one did the work. */
export function isFinished(log: string): boolean {
  return log.startsWith(MARK);
}

/** Those that Meson has written, and has not found up to date. */
export function copiedFiles(log: string): string[] {
  return log.split(/\r?\n/).filter((line) => line !== '' && !line.startsWith('#'));
}

export function loggedFiles(log: string): string[] {
  const lines = log.split(/\r?\n/).map((line) => (line.startsWith(PRESERVED) ? line.slice(PRESERVED.length) : line));
  return copiedFiles(lines.join('\n'));
}

/** Tells whether the log lists a path below `root`. A name with a line break spans lines, which mean nothing alone. */
export function logMatcher(log: string, root: string): (path: string) => boolean {
  const listed = new Set(loggedFiles(log).map((path) => relative(root, path)));
  return (path) => (/[\r\n]/.test(root + path) ? log.includes(`/${path}\n`) : listed.has(path));
}

/**
 * Writes a new file, because the running Meson still writes to the old one. What a finished install has to say goes
 * in as comments: old releases of Meson show a script's output only if it fails.
 */
export function writeInstallLog(build: string, paths: readonly string[], finished?: Finished): void {
  const partial = `${logPath(build)}.partial`;
  const said = finished && [
    ...(finished.explained ?? []),
    ...finished.warnings.map((text) => `warning: ${text}`),
    ...finished.summaries,
  ];
  const comments = said ? [MARK, ...said.map((text) => text.replace(/^/gm, '# '))] : [];
  writeFileSync(partial, `${[...comments, ...paths.filter((path) => !/[\r\n]/.test(path))].join('\n')}\n`);
  // After an install with sudo, the user's next one must still be able to open it.
  const { uid, gid } = statSync(logPath(build));
  if (process.getuid?.() === 0) chownSync(partial, uid, gid);
  renameSync(partial, logPath(build));
}

// Meson has no hook in `clean`, which deletes whatever build.ninja names as an output.
import { appendFileSync, existsSync, readFileSync, statSync, truncateSync, utimesSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';

const MARK = '\n# Added by xbin, so that `clean` reaches the other slices.\n';

/** Names the files of the `others` in the first slice's build.ninja, under a rule that no goal depends on. */
export function listForClean(build: string, others: readonly string[]): void {
  const manifest = join(build, 'build.ninja');
  const outputs = others.flatMap((folder) => builtFiles(folder).map((file) => relative(build, file)));
  const words = outputs.filter((file) => !/[|\r]/.test(file)).map((file) => file.replace(/[$ :]/g, '$$$&'));
  if (words.length === 0) return;
  const block = Buffer.from(`${MARK}rule XBIN_SLICE\n command = false\nbuild ${words.join(' ')}: XBIN_SLICE\n`);
  const content = readFileSync(manifest);
  const at = content.indexOf(MARK);
  if (at >= 0 && content.subarray(at).equals(block)) return;
  // Ninja goes by this time to know when Meson has to run again.
  const { atimeMs, mtimeMs } = statSync(manifest);
  if (at >= 0) truncateSync(manifest, at);
  appendFileSync(manifest, block);
  utimesSync(manifest, atimeMs / 1000, mtimeMs / 1000);
}

/** Meson drops that list whenever it configures again. A `clean` after that shows in that all has been built anew. */
export function missedClean(build: string, other: string): boolean {
  const log = statSync(join(other, '.ninja_log'), { throwIfNoEntry: false });
  if (!log || readFileSync(join(build, 'build.ninja')).includes(MARK)) return false;
  const built = builtFiles(build);
  return built.length > 0 && built.every((file) => statSync(file).mtimeMs > log.mtimeMs);
}

function builtFiles(build: string): string[] {
  const log = join(build, '.ninja_log');
  const lines = existsSync(log) ? readFileSync(log, 'utf8').split('\n') : [];
  const names = new Set(lines.flatMap((line) => line.split('\t')[3] ?? []));
  names.delete('build.ninja');
  const files = [...names].sort().map((name) => resolve(build, name));
  return files.filter((file) => statSync(file, { throwIfNoEntry: false })?.isFile());
}

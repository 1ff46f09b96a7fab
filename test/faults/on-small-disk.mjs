// Run inside a sandbox whose DISK is small: fixes up a copy of BUNDLE there with less and less of the disk filled,
// and keeps what each run left in RESULTS.
import { spawnSync } from 'node:child_process';
import { cpSync, rmSync, statfsSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';

const [xbin, bundle, disk, results] = process.argv.slice(2);
const copy = { recursive: true, verbatimSymlinks: true };
const path = join(disk, basename(bundle));
cpSync(bundle, path, copy);
const runs = [];
for (let free = 0; runs.at(-1)?.status !== 0 && runs.length < 40; free += 12288) {
  const { bavail, bsize } = statfsSync(disk);
  writeFileSync(join(disk, 'filler'), Buffer.alloc(bavail * bsize - free));
  const { status, stderr } = spawnSync(process.execPath, [xbin, 'fixup', path], { encoding: 'utf8' });
  rmSync(join(disk, 'filler'));
  const left = join(results, String(runs.length));
  cpSync(disk, left, copy);
  runs.push({ status, stderr, left });
}
console.log(JSON.stringify(runs));

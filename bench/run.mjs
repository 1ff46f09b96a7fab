// `npm run bench [-- PART...]`: measures xbin against its goals and prints the table of docs/performance.md.
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { install, step, toolLists } from '../scripts/install.mjs';
import { builds } from './builds.mjs';
import { ffmpeg } from './ffmpeg.mjs';
import { packing } from './packing.mjs';
import { postgres } from './postgres.mjs';
import { scale } from './scale.mjs';
import { startup } from './startup.mjs';

const PARTS = { postgres, ffmpeg, packing, startup, builds, scale };
const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const unknown = wanted.find((name) => !Object.hasOwn(PARTS, name));
if (unknown) {
  console.error(`error: the benchmark has no part ${unknown}. Choose from ${Object.keys(PARTS).join(', ')}.`);
  process.exit(2);
}

const apple = toolLists(['apple']);
install({
  ...apple,
  apt: [...apple.apt, 'cmake', 'ninja-build', 'ffmpeg', 'file', 'patchelf', 'pigz', 'time', 'unzip', 'xorriso', 'zip'],
});
step(process.execPath, ['scripts/build.mjs']);

console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.versions.node}\n`);
console.log('| Measure | Result | Goal | Medians |\n|---|---|---|---|');
for (const name of wanted) {
  const work = realpathSync(mkdtempSync(join(tmpdir(), 'xbin-bench-')));
  try {
    for (const { measure, result, goal, met, detail } of PARTS[name](work)) {
      console.log(`| ${measure} | ${result} | ${goal}: ${met ? 'met' : '**missed**'} | ${detail} |`);
    }
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

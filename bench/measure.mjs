import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../scripts/paths.mjs';

export const XBIN = [process.execPath, join(root, 'dist/xbin.cjs')];

// Loading extra certificates would add a constant to every Node start, and flatter each ratio.
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

/** Runs a command that must succeed, and returns its output. */
export function run([program, ...args], options = {}) {
  const { status, stdout, stderr, error } = spawnSync(program, args, {
    encoding: 'utf8',
    maxBuffer: 1 << 28,
    ...options,
    env: { ...env, ...options.env },
  });
  if (status !== 0) throw new Error(`${[program, ...args].join(' ')} failed\n${error?.message ?? stdout + stderr}`);
  return stdout;
}

function median(values) {
  return values.toSorted((left, right) => left - right)[values.length >> 1];
}

/**
 * Times whole processes and returns the median seconds of each, by name. The contenders take turns, so that a slow
 * moment of the machine hits them all. One with fewer `runs` sits out some rounds; `prepare` and `check` are not timed.
 */
export function race(contenders, rounds) {
  const times = new Map(contenders.map(({ name }) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const { name, command, commands = [command], options, prepare, check, runs = rounds } of contenders) {
      if (times.get(name).length * rounds > round * runs) continue;
      prepare?.();
      const start = performance.now();
      for (const each of commands) run(each, options);
      times.get(name).push((performance.now() - start) / 1000);
      check?.();
    }
  }
  return Object.fromEntries([...times].map(([name, seconds]) => [name, median(seconds)]));
}

/** The peak resident memory of a contender, in megabytes. */
export function peakMemory({ command, prepare, check }, work) {
  const file = join(work, 'memory');
  prepare?.();
  run(['/usr/bin/time', '--format=%M', `--output=${file}`, ...command]);
  check?.();
  return (Number(readFileSync(file, 'utf8')) * 1024) / 1e6;
}

export const seconds = (value) => (value < 1 ? `${(value * 1000).toFixed(0)} ms` : `${value.toFixed(1)} s`);

/** A row of the table of goals. */
export function goal(measure, value, unit, limit, detail = '') {
  const [bound, wording] = 'atLeast' in limit ? [limit.atLeast, 'at least'] : [limit.atMost, 'at most'];
  const met = 'atLeast' in limit ? value >= bound : value <= bound;
  return {
    measure,
    result: `${value.toFixed(value < 10 ? 2 : 0)}${unit}`,
    goal: `${wording} ${bound}${unit}`,
    met,
    detail,
  };
}

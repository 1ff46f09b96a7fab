import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { fixup } from '../../src/index.js';
import { scratch, snapshot } from '../support/files.js';
import { attempt, XBIN } from '../support/run.js';
import { BUNDLES, copyOf } from './support.js';

function wasKilled(point, args) {
  const preload = join(import.meta.dirname, 'kill-at.cjs');
  const { status, stderr } = attempt(process.execPath, ['--require', preload, XBIN, ...args], {
    env: { KILL_AT: String(point) },
  });
  expect([null, 0], stderr).toContain(status);
  return status === null;
}

describe.each(Object.entries(BUNDLES))('%s', (_, make) => {
  async function states() {
    const bundle = make(scratch());
    const { folder, path } = copyOf(bundle);
    const before = snapshot(folder);
    await fixup(path);
    return { bundle, before, after: snapshot(folder) };
  }

  test('killed before any write, has only old and new files, and the next run finishes the same', async () => {
    const { bundle, before, after } = await states();
    let point = 1;
    for (; ; point++) {
      const { folder, path } = copyOf(bundle);
      if (!wasKilled(point, ['fixup', path])) break;
      const killed = snapshot(folder);
      for (const name of new Set([...Object.keys(before), ...Object.keys(killed)])) {
        if (!name.includes('.xbin-staging'))
          expect([before[name] ?? after[name], after[name]], `${name} at ${point}`).toContain(killed[name]);
      }
      await fixup(path);
      expect(snapshot(folder), `at ${point}`).toEqual(after);
    }
    expect(point).toBeGreaterThan(15);
  });

  test('killed on the way to a new --out, leaves it whole or absent', async () => {
    const { bundle, after } = await states();
    for (let point = 1, killed = true; killed; point += 3) {
      const folder = scratch();
      const out = join(folder, basename(bundle));
      killed = wasKilled(point, ['fixup', bundle, '--out', out]);
      if (existsSync(out)) expect(snapshot(folder), `at ${point}`).toEqual(after);
      await fixup(bundle, { out });
      expect(snapshot(folder), `at ${point}`).toEqual(after);
    }
  });

  test('fixed up by four runs at once, comes out as from one', async () => {
    const { bundle, after } = await states();
    const { folder, path } = copyOf(bundle);
    const runs = await Promise.all(
      [1, 2, 3, 4].map(() => promisify(execFile)(process.execPath, [XBIN, 'fixup', path])),
    );
    expect(runs.filter(({ stdout }) => stdout.includes('nothing was changed'))).toHaveLength(3);
    expect(snapshot(folder)).toEqual(after);
  });
});

import { chmodSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { scratch, snapshot } from '../support/files.js';
import { attempt, run, XBIN } from '../support/run.js';
import { BUNDLES, copyOf } from './support.js';

/** Root may read and write anything, so it gives up that right first. */
function unprivileged(...args) {
  const prefix = process.getuid() === 0 ? ['setpriv', '--bounding-set=-dac_override,-dac_read_search'] : [];
  const [program, ...rest] = [...prefix, process.execPath, XBIN, ...args];
  return attempt(program, rest);
}

describe.each(Object.entries(BUNDLES))('%s', (_, make) => {
  test('on a disk that fills at any point, gets a clear error and no damage', () => {
    const bundle = make(scratch());
    const [disk, results] = [scratch(), scratch()];
    const sandbox = ['--dev-bind', '/', '/', '--size', '1048576', '--tmpfs', disk];
    const runs = JSON.parse(
      run('bwrap', [
        ...sandbox,
        process.execPath,
        join(import.meta.dirname, 'on-small-disk.mjs'),
        XBIN,
        bundle,
        disk,
        results,
      ]),
    );
    expect(runs.pop().status).toBe(0);
    expect(runs.length).toBeGreaterThan(2);
    const untouched = snapshot(copyOf(bundle).folder);
    for (const { status, stderr, left } of runs) {
      expect({ status, stderr }).toEqual({
        status: 1,
        stderr: expect.stringMatching(/^error: \/.*: the disk is full\. Free some space and run again\.\n$/),
      });
      expect(stderr).not.toContain('.xbin-staging');
      expect(snapshot(left)).toEqual(untouched);
    }
  });

  const programFolder = (bundle) => join(bundle, bundle.endsWith('.app') ? 'Contents/MacOS' : 'bin');
  const firstIn = (folder) =>
    join(
      folder,
      readdirSync(folder)
        .sort()
        .find((name) => !name.endsWith('.framework')),
    );

  test.each([
    ['a read-only root', (bundle) => bundle, 0o555],
    ['a read-only folder', programFolder, 0o555],
    ['an unreadable folder', programFolder, 0o000],
    ['an unreadable program', (bundle) => firstIn(programFolder(bundle)), 0o000],
    ['an unreadable library', (bundle) => firstIn(join(dirname(bundle), 'deps')), 0o000],
  ])('with %s, gets a clear error and no damage', (_, pick, mode) => {
    const root = scratch();
    const bundle = make(root);
    const path = pick(bundle);
    chmodSync(path, 0o755);
    const before = snapshot(root, { times: true });
    chmodSync(path, mode);
    const { status, stderr } = unprivileged('fixup', bundle);
    chmodSync(path, 0o755);
    expect(status).toBe(1);
    expect(stderr).toContain('permission denied');
    expect(stderr).toContain(path.split('/').at(-1));
    expect(stderr).not.toMatch(/\n\s+at |\.xbin-staging/);
    expect(snapshot(root, { times: true })).toEqual(before);
  });
});

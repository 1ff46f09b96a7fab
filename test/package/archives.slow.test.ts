import { createHash, randomBytes } from 'node:crypto';
import { chmodSync, cpSync, readFileSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { writeZip } from '../../src/package/archive/zip.js';
import { executable, UNIVERSAL } from '../support/apple.js';
import { program } from '../support/elf.js';
import { scratch, snapshot, writeFiles } from '../support/files.js';
import { run, XBIN, xbin } from '../support/run.js';
import { unpack } from './support.js';

const SOURCE_DATE_EPOCH = '1700000000';

function tool(files = {}) {
  const folder = writeFiles(join(scratch(), 'tool'), files);
  program(join(folder, 'bin/tool'));
  return folder;
}

function pack(path, name, env = {}) {
  return JSON.parse(
    xbin(['package', path, '--out', join(scratch(), name), '--json'], { env: { SOURCE_DATE_EPOCH, ...env } }),
  );
}

test.each(['zip', 'tar.gz', 'dmg'])('%s has the same bytes on one thread and on many', (format) => {
  // Repeats reach across the blocks, and sizes lie at and around a block's.
  const text = Buffer.from(randomBytes(9000).toString('hex').repeat(200));
  const sizes = [2 ** 19 - 1, 2 ** 19, 2 ** 19 + 1, 2 ** 20, text.length];
  const folder = writeFiles(
    join(scratch(), 'tool'),
    Object.fromEntries(sizes.map((size) => [size, text.subarray(0, size)])),
  );
  executable(join(folder, 'tool'));
  const [one, many] = ['1', '9'].map((UV_THREADPOOL_SIZE) => pack(folder, `a.${format}`, { UV_THREADPOOL_SIZE }));
  expect(many.sha256).toBe(one.sha256);
  expect(snapshot(join(unpack(one.path, 'tool'), format === 'dmg' ? '' : 'tool'))).toEqual(snapshot(folder));
  if (format === 'tar.gz') expect(one.size).toBeLessThan(150_000);
});

test('modes never show the umask, and follow from the content where all files have the same', () => {
  const folder = tool({ 'bin/run': '#!/bin/sh\n', 'share/text': '#!no script\n' });
  chmodSync(join(folder, 'bin/run'), 0o755);
  const usual = pack(folder, 'a.tar.gz');
  expect(run('tar', ['-tvf', usual.path]).match(/^\S+/gm).join(' ')).toBe(
    'drwxr-xr-x drwxr-xr-x -rwxr-xr-x -rwxr-xr-x drwxr-xr-x -rw-r--r--',
  );
  for (const change of ['go=', 'g+w', '777', 'a-x,a+X']) {
    const copy = join(scratch(), 'tool');
    cpSync(folder, copy, { recursive: true });
    run('find', [copy, '-exec', 'chmod', change, '{}', '+']);
    expect(pack(copy, 'a.tar.gz').sha256, change).toBe(usual.sha256);
  }
});

test('the name takes the target, and the SHA-256 is printed', () => {
  const out = scratch();
  const printed = xbin(['package', tool(), '--out', join(out, 'tool-{target}.zip')]);
  const file = join(out, `tool-linux-${run('uname', ['-m']).trim()}.zip`);
  expect(printed).toContain(`SHA-256 ${createHash('sha256').update(readFileSync(file)).digest('hex')}\n`);
  for (const [archs, name] of [
    [UNIVERSAL, 'macos-universal.zip'],
    [['arm64'], 'macos-arm64.zip'],
  ]) {
    const { path, size } = pack(executable(join(scratch(), 'tool'), { archs }), '{target}.zip');
    expect([basename(path), size]).toEqual([name, statSync(path).size]);
  }
});

test('a zip holds more than 65,535 entries', async () => {
  const items = Array.from({ length: 66_000 }, (_, index) => ({
    type: 'folder',
    path: `${index}`,
    mode: 0o755,
    size: 0,
    time: new Date(),
  }));
  const out = join(scratch(), 'many.zip');
  await writeZip(items, out, () => {});
  expect(run('zipinfo', ['-t', out])).toMatch(/^66000 files/);
});

test('a terminal shows the progress on one line', () => {
  const args = [process.execPath, XBIN, 'package', tool(), '--out', join(scratch(), 'a.zip')];
  const shown = run('python3', ['-c', 'import pty, sys; pty.spawn(sys.argv[1:])', ...args], { env: { TERM: 'xterm' } });
  expect(shown).toContain('\rVerifying\x1b[K\rCompressing\x1b[K');
});

import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { program, sharedLibrary } from '../support/elf.js';
import { scratch } from '../support/files.js';
import { attempt, run, XBIN } from '../support/run.js';
import { condaPrefix } from '../support/tools.js';

const prefix = condaPrefix('nodejs');
const NODE = prefix ? join(prefix, 'bin/node') : process.execPath;

// xbin changes V8's flags as a bundle grows, and V8 prints an error for one that it no longer has.
test('the newest Node at hand bundles, verifies and packs hundreds of binaries without a complaint', () => {
  const home = scratch();
  const bundle = join(home, 'app');
  const needs = [sharedLibrary(join(home, 'outside/libvalue.so'), { value: 7 })];
  const main = program(join(bundle, 'bin/main'), { needs, runpath: join(home, 'outside') });
  const plugin = sharedLibrary(join(bundle, 'plugins/libplugin.so'));
  for (let index = 0; index < 400; index++) copyFileSync(plugin, join(bundle, `plugins/plugin${index}.so`));

  for (const args of [
    ['fixup', bundle],
    ['verify', bundle],
    ['package', bundle, '--out', join(home, 'app.zip')],
  ]) {
    const { status, stderr } = attempt(NODE, [XBIN, ...args]);
    expect(stderr).not.toMatch(/error|warning/i);
    expect(status).toBe(0);
  }
  run('unzip', ['-q', 'app.zip', '-d', 'unpacked'], { cwd: home });
  expect(run(main.replace(home, join(home, 'unpacked'))).trim()).toBe('7');
});

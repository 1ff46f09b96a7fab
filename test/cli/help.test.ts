import { expect, test } from 'vitest';
import { scratch, writeFiles } from '../support/files.js';
import { xbin } from '../support/run.js';

const overview = xbin(['--help']);
const commands = [...overview.matchAll(/^ {2}(\w[\w-]*) \[/gm)]
  .map(([, name]) => name)
  .filter((name) => name !== 'help');

test('the help opens with the usual path, and groups the commands', () => {
  expect(overview.split('Usage:')[0]).toMatch(/usual path.*xbin toolchain.*xbin verify.*xbin package/s);
  expect(overview.match(/^[\w-]+:$/gm)).toEqual(['Options:', 'Build:', 'Bundle:', 'Ship:', 'Look:', 'Stand-ins:']);
});

test.each(commands)('the help of %s has an example, with flags that the command has', (command) => {
  const [usage, example] = xbin([command, '--help']).split(`Example:\n  $ xbin ${command} `);
  expect((example.match(/(?<!\S)--\w[\w-]*/g) ?? []).filter((flag) => !usage.includes(flag))).toEqual([]);
});

test.each([
  [{}, /^cmake -B build --toolchain \S+toolchain\.cmake/],
  [{ 'meson.build': '' }, /^meson setup build --cross-file \S+meson\.ini/],
  [{ 'CMakeLists.txt': '', Makefile: 'include xbin.mk' }, /^make -I \S+$/],
  [{ Makefile: 'all:' }, /^\. \S+env\.sh && make$/],
  [{ configure: '', Makefile: 'all:' }, /env\.sh && \.\/configure --host="\$XBIN_HOST"$/],
])('the next step fits a project of %j', (files, step) => {
  const cwd = writeFiles(scratch('project'), files);
  expect(/^next +(.*)$/m.exec(xbin(['toolchain', 'linux-aarch64', '--compiler', 'gcc'], { cwd }))[1]).toMatch(step);
});

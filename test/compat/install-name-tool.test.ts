import { copyFileSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { app, dylib, loadCommands, UNIVERSAL } from '../support/apple.js';
import { expectSoundBundle } from '../support/apple-checks.js';
import { replaceText, scratch } from '../support/files.js';
import { POSTGRES } from '../support/real-apps.js';
import { attempt, attemptXbin, xbin } from '../support/run.js';
import { llvm } from '../support/tools.js';

const original = dylib(join(scratch(), 'liba.dylib'), {
  archs: UNIVERSAL,
  needs: ['/old/b'],
  weak: ['/old/w'],
  rpaths: ['/rp1', '/rp2'],
});

function copy(source = original) {
  const path = join(scratch(), 'liba.dylib');
  copyFileSync(source, path);
  return path;
}

test.each([
  [['-id', '@rpath/é b.dylib', '-change', '/old/b', '/new/b', '-change', '/old/w', '@rpath/w']],
  [['-change', '/absent', '/new']],
  [['-delete_rpath', '/rp1', '-rpath', '/rp2', '@loader_path', '-add_rpath', '@loader_path/a b']],
  [['-delete_rpath', '/rp3']],
  [['-rpath', '/rp3', '/rp4']],
  [['-rpath', '/rp1', '/rp2']],
  [['-add_rpath', '/rp2']],
  [['-add_rpath', '/rp1', '-delete_rpath', '/rp1']],
  [['-rpath', '/rp1', '/x', '-rpath', '/x', '/y']],
  [['-frob']],
])('%j ends as with llvm-install-name-tool', (args) => {
  const [ours, theirs] = [copy(), copy()];
  const { status } = attemptXbin(['install_name_tool', ...args, ours]);
  expect(status).toBe(attempt(llvm('llvm-install-name-tool'), [...args, theirs]).status);
  for (const arch of UNIVERSAL) expect(loadCommands(ours, arch)).toEqual(loadCommands(theirs, arch));
  if (status !== 0) expect(readFileSync(ours).equals(readFileSync(original))).toBe(true);
});

test("an ad hoc signature stays valid, and so does an app's seal", () => {
  const bundle = app(join(scratch(), 'My.app'), { archs: UNIVERSAL });
  xbin(['sign', bundle]);
  const program = join(bundle, 'Contents/MacOS/My');
  xbin(['install_name_tool', '-add_rpath', '@loader_path', '-id', 'only libraries have one', program]);
  expect(loadCommands(program)).toEqual({ id: undefined, needs: [], rpaths: ['@loader_path'] });
  expectSoundBundle(bundle);
});

test("a vendor's signature survives an edit that changes nothing, and its loss is reported", () => {
  const path = copy(join(POSTGRES, 'lib/libzstd.1.5.7.dylib'));
  const { ino } = statSync(path);
  xbin(['install_name_tool', '-change', '/absent', '/new', path]);
  expect(statSync(path).ino).toBe(ino);
  expect(attemptXbin(['install_name_tool', '-id', '@rpath/z.dylib', path]).stderr).toMatch(
    /^warning: .*ad hoc now.*\n$/,
  );
  expect(attemptXbin(['verify', path])).toMatchObject({ status: 0 });
});

test('-delete_rpath takes one of two equal rpaths', () => {
  const path = copy();
  replaceText(path, '/rp2', '/rp1');
  xbin(['install_name_tool', '-delete_rpath', '/rp1', path]);
  expect(loadCommands(path).rpaths).toEqual(['/rp1']);
});

test.each([
  [['-add_rpath', '/rp2'], 'would duplicate path'],
  [['-id', 'x'.repeat(40000)], 'headerpad_max_install_names'],
  [['-id', 'a', '-id', 'b'], '-id is given more than once'],
  [[], '-delete_rpath OLD'],
])('a refusal gives its reason (%#)', (args, message) => {
  expect(attemptXbin(['install_name_tool', ...args, copy()])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(message),
  });
});

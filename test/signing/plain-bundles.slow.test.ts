import { createHash } from 'node:crypto';
import { appendFileSync, chmodSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fixup, sign, verify } from '../../src/index.js';
import { fileOf, standIns } from '../package/support.js';
import { app, executable } from '../support/apple.js';
import { replaceText, scratch, snapshot, writeFiles } from '../support/files.js';
import { attemptXbin } from '../support/run.js';

const SCRIPT = '#!/bin/sh\n';
const sha256 = (bytes) => createHash('sha256').update(bytes).digest();

/** An app whose main program is a script, with the seal of when it was Mach-O. */
async function scriptApp(path) {
  executable(join(app(path), 'Contents/MacOS/real'));
  await sign(path);
  writeFiles(path, { 'Contents/MacOS/S': SCRIPT });
  return path;
}

/** Adds the code directory that codesign writes for a script: one page, and three special slots. */
function signScript(path) {
  const read = (name) => sha256(readFileSync(join(path, 'Contents', name)));
  const hashes = [read('_CodeSignature/CodeResources'), Buffer.alloc(32), read('Info.plist'), read('MacOS/S')];
  const header = Buffer.alloc(48);
  for (const [index, value] of [0xfade0c02, 176, 0x20001, 2, 144, 44, 3, 1, SCRIPT.length, 0x20020000].entries())
    header.writeUInt32BE(value, 4 * index);
  header.write('S', 44);
  writeFiles(path, { 'Contents/_CodeSignature/CodeDirectory': Buffer.concat([header, ...hashes]) });
  return path;
}

test.each([
  ['Contents/MacOS/S', (path) => appendFileSync(join(path, 'Contents/MacOS/S'), 'exit\n')],
  ['Contents/MacOS/S', (path) => appendFileSync(join(path, 'Contents/Info.plist'), '\n')],
  ['Contents/Resources/new', (path) => writeFiles(path, { 'Contents/Resources/new': '' })],
])("a script's seal stays while it holds, and goes once it is false about %s", async (subject, change) => {
  const outer = app(join(scratch(), 'Outer.app'));
  const inner = signScript(await scriptApp(join(outer, 'Contents/Helpers/S.app')));
  expect((await fixup(outer)).warnings).toEqual([]);
  expect(readFileSync(join(outer, 'Contents/_CodeSignature/CodeResources'), 'utf8')).toMatch(/S\.app<.*cdhash/s);
  expect(await verify(inner)).toMatchObject({ faults: [], warnings: [] });

  change(inner);
  expect((await verify(inner)).faults).toMatchObject([{ kind: 'seal', subject }]);
  expect((await fixup(outer)).warnings).toContainEqual(expect.stringContaining('_CodeSignature was removed'));
  expect(existsSync(join(inner, 'Contents/_CodeSignature'))).toBe(false);
  expect((await verify(outer)).faults).toEqual([]);
});

test('an app that a script starts goes to codesign, and rcodesign is not even asked', async () => {
  const path = await scriptApp(join(scratch(), 'S.app'));
  chmodSync(join(path, 'Contents/MacOS/S'), 0o644);
  const tools = standIns({ codesign: '', rcodesign: '' });
  const refused = attemptXbin(['sign', path, '--sign', fileOf('me.pem', '')], tools);
  expect(refused).toMatchObject({ status: 1, stderr: expect.stringContaining('S.app: rcodesign cannot sign') });
  expect(tools.calls()).toEqual([]);
  expect(attemptXbin(['sign', path, '--sign', 'Me'], tools).status).toBe(0);
  expect(tools.calls().map(({ args }) => args.at(-1).replace(/.*\//, ''))).toEqual(['real', 'S.app']);
  expect(snapshot(path)['Contents/MacOS/S']).toMatch(/^100755/);
});

test('data in a code folder is refused before an identity signs, and a link to it is not', () => {
  const path = app(join(scratch(), 'My.app'));
  writeFiles(path, { 'Contents/MacOS/run.sh': SCRIPT, 'Contents/PlugIns/py3.11/a': '', 'Contents/Resources/r': '' });
  symlinkSync('../Resources/r', join(path, 'Contents/MacOS/r'));
  const tools = standIns({ codesign: '' });
  const { faults } = JSON.parse(attemptXbin(['sign', path, '--sign', 'Me', '--json'], tools).stdout);
  expect(faults.map(({ subject }) => subject)).toEqual(['Contents/MacOS/run.sh', 'Contents/PlugIns/py3.11']);
  expect(tools.calls()).toEqual([]);
});

test('nothing is packed or sent to Apple after a tool has broken the bundle and reported success', async () => {
  const path = app(join(scratch(), 'My.app'));
  const tool = executable(join(scratch(), 'bin/tool'));
  await sign(path);
  for (const [input, damage, cause] of [
    [path, "fs.writeFileSync(args.at(-1) + '/Contents/added', '');", 'added after the bundle was sealed'],
    [join(tool, '../..'), "fs.appendFileSync(args.at(-1), '!');", 'not at the end of the file'],
  ]) {
    const [tools, out] = [standIns({ codesign: damage, xcrun: '' }), join(scratch(), 'a.zip')];
    const result = attemptXbin(['package', input, '--out', out, '--sign', 'Me', '--notarize', 'profile'], tools);
    expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining(cause) });
    expect(tools.calls().map(({ tool }) => tool)).toEqual(['codesign']);
    expect(existsSync(out)).toBe(false);
  }
});

test('a seal with omissions of its own is made anew', async () => {
  const path = app(join(scratch(), 'My.app'));
  await sign(path);
  const before = snapshot(path);
  replaceText(join(path, 'Contents/_CodeSignature/CodeResources'), '^PkgInfo$', '^Secrets$');
  expect((await verify(path)).faults).toContainEqual(
    expect.objectContaining({ cause: expect.stringContaining('leaves out ^Secrets$') }),
  );
  await sign(path);
  expect(snapshot(path)).toEqual(before);
});

test('sign leaves no Intel code unsigned: it signs it, or says that there is no room', async () => {
  const folder = scratch();
  executable(join(folder, 'roomy'), { archs: ['x86_64'] });
  expect((await sign(folder)).changed).toEqual(['roomy']);
  const full = executable(join(folder, 'full'), { archs: ['x86_64'], padding: false });
  for (const path of [full, folder]) await expect(sign(path)).rejects.toMatchObject({ faults: [{ kind: 'no-room' }] });
});

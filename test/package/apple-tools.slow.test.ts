import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { plistOf } from '../support/apple.js';
import { scratch, snapshot } from '../support/files.js';
import { attemptXbin, xbin } from '../support/run.js';
import { fileOf, png, sealedApp, standIns, unpack } from './support.js';

// Every tool here is a stand-in: these tests fix the order and the arguments of the calls, and no more.
const HDIUTIL = `
  if (args[0] === 'create') call.content = fs.readdirSync(args[2]).sort();
  if (args[0] === 'udifrez') call.xml = fs.readFileSync(args[2], 'utf8');
  if (/create|convert/.test(args[0])) fs.writeFileSync(args.at(-1), 'image');`;
const BUSY_ONCE = `if (/create|detach/.test(args[0]) && !earlier.some((each) => each.args[0] === args[0])) {
  console.error('hdiutil: ' + args[0] + ' failed - Resource busy'); return 1; }`;
const STAPLE = `if (args.includes('staple')) {
  const path = args.at(-1);
  fs.appendFileSync(path.endsWith('.app') ? path + '/Contents/CodeResources' : path, '+ticket'); }`;
const notarytool = (status) => `${STAPLE}
  if (args[1] === 'submit') console.log('{"id":"42","status":"${status}"}');
  if (args[1] === 'log') console.log('The binary is not signed.');`;

let app: string;
beforeAll(() => {
  app = sealedApp();
});

function pack(name, flags, tools) {
  const out = join(scratch(), name);
  const result = attemptXbin(['package', app, '--out', out, ...flags], { env: tools.env });
  const lines = tools.calls().map(({ tool, args }) => [tool, ...args].join(' ').replace(/\S*\.xbin-new\//g, ''));
  return { ...result, out, lines };
}

test('hdiutil makes the image, and is tried again while it is busy', () => {
  const tools = standIns({ hdiutil: BUSY_ONCE + HDIUTIL, xattr: '' });
  const flags = ['--volume-icon', fileOf('i.png', png(256)), '--license', fileOf('l', 'terms')];
  const { lines, out, status } = pack('V.dmg', flags, tools);
  const create = 'hdiutil create -srcfolder volume -volname Viewer -fs HFS+ -ov -format UDRW writable.dmg';
  expect(status).toBe(0);
  expect(lines).toEqual([
    create,
    create,
    'hdiutil attach writable.dmg -readwrite -nobrowse -noautoopen -noverify -mountpoint mounted',
    `xattr -wx com.apple.FinderInfo ${'0'.repeat(16)}0400${'0'.repeat(44)} mounted`,
    'hdiutil detach mounted',
    'hdiutil detach mounted',
    'hdiutil convert writable.dmg -ov -format UDZO -o out/V.dmg',
    'hdiutil udifrez -xml license.plist  out/V.dmg',
  ]);
  expect(tools.calls()[1].content).toEqual(['.VolumeIcon.icns', 'Applications', 'Viewer.app']);
  expect(tools.calls().at(-1).xml).toMatch(/<key>TEXT<\/key>.*dGVybXM=/s);
  expect(readdirSync(dirname(out))).toEqual(['V.dmg']);
});

test('any other failure of hdiutil is reported at once', () => {
  const { lines, stderr } = pack('V.dmg', [], standIns({ hdiutil: "console.error('No space left'); return 1;" }));
  expect(lines).toHaveLength(1);
  expect(stderr).toMatch(/hdiutil could not create the image.*No space left/s);
});

test('on a Mac, a copy of the app is signed, then the dmg, which is submitted and stapled', () => {
  const before = snapshot(app, { times: true });
  const tools = standIns({ hdiutil: HDIUTIL, codesign: '', xcrun: notarytool('Accepted') });
  const { lines, out, stdout } = pack('V.dmg', ['--sign', 'Me', '--notarize', 'profile'], tools);
  expect(lines.slice(-5)).toEqual([
    expect.stringMatching(/^codesign .* --options runtime signed\/.*Viewer\.app$/),
    'hdiutil create -srcfolder volume -volname Viewer -fs HFS+ -ov -format UDZO out/V.dmg',
    'codesign --force --timestamp --sign Me out/V.dmg',
    'xcrun notarytool submit out/V.dmg --keychain-profile profile --wait --output-format json',
    'xcrun stapler staple out/V.dmg',
  ]);
  expect(readFileSync(out, 'utf8')).toBe('image+ticket');
  expect(stdout).toContain('notarized');
  expect(snapshot(app, { times: true })).toEqual(before);
});

test("a submission that Apple turns down fails with Apple's log, though notarytool exits with 0", () => {
  const tools = standIns({ codesign: '', xcrun: notarytool('Invalid') });
  const { lines, out, status, stderr } = pack('V.zip', ['--sign', 'Me', '--notarize', 'profile'], tools);
  expect(status).toBe(1);
  expect(stderr).toMatch(/submission 42 is Invalid.*The binary is not signed/s);
  expect(lines.at(-1)).toBe('xcrun notarytool log 42 --keychain-profile profile');
  expect(readdirSync(dirname(out))).toEqual([]);
});

test('with rcodesign, the app is sent as a zip and stapled before the archive is made', () => {
  const key = fileOf('key.json', '{}');
  const flags = ['--sign', fileOf('me.pem', ''), '--notarize', key];
  const { lines, out } = pack('V.tar.gz', flags, standIns({ rcodesign: STAPLE }));
  expect(lines.slice(-2)).toEqual([
    `rcodesign notary-submit --api-key-file ${key} --wait --max-wait-seconds 7200 Viewer.app.zip`,
    'rcodesign staple signed/Viewer.app',
  ]);
  const unpacked = join(unpack(out), 'Viewer.app');
  expect(readFileSync(join(unpacked, 'Contents/CodeResources'), 'utf8')).toBe('+ticket');
  xbin(['verify', unpacked]);

  const refused = pack('V.dmg', flags, standIns({ rcodesign: "return Number(args[0] !== 'sign');" }, ['xorriso']));
  expect(refused.lines.slice(-2)).toEqual([
    `rcodesign sign --pem-file ${flags[1]} out/V.dmg`,
    expect.stringMatching(/notary-submit.* out\/V\.dmg$/),
  ]);
  expect(refused.stderr).toContain('rcodesign could not have V.dmg notarized');
  expect(readdirSync(dirname(refused.out))).toEqual([]);
});

test('what Apple would turn down is refused before any tool runs', () => {
  const debug = fileOf('e.plist', plistOf({ 'com.apple.security.get-task-allow': true }));
  for (const [flags, message] of [
    [['--notarize', 'p'], 'Add --sign'],
    [['--sign', 'Me', '--notarize', 'p', '--entitlements', debug], 'get-task-allow'],
    [['--sign', 'Me', '--notarize', 'p'], 'only notarytool, on a Mac'],
    [['--sign', 'Me', '--notarize', 'absent.json'], 'no such key file'],
    [['--sign', 'Me', '--notarize', 'AuthKey.p8'], 'without its ID and issuer'],
  ]) {
    expect(pack('V.zip', flags, standIns({ codesign: '' }))).toMatchObject({
      stderr: expect.stringContaining(message),
      lines: [],
    });
  }
});

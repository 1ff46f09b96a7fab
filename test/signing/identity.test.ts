import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { fileOf, sealedApp, standIns } from '../package/support.js';
import { app, executable, plistOf } from '../support/apple.js';
import { scratch, snapshot } from '../support/files.js';
import { attemptXbin, xbin } from '../support/run.js';

// codesign and rcodesign are stand-ins: these tests fix the order and the arguments of the calls, and no more.
const DEBUG = 'com.apple.security.get-task-allow';
const JIT = 'com.apple.security.cs.allow-jit';
const RECORD = `
  const after = (flag) => args.includes(flag) ? fs.readFileSync(args[args.indexOf(flag) + 1], 'utf8') : undefined;
  const path = args.at(-1), main = path.endsWith('Viewer.app') ? path + '/Contents/MacOS/Viewer' : path;
  call.given = after('--entitlements') ?? after('--entitlements-xml-file');
  call.password = after('--p12-password-file');
  call.hasJit = fs.statSync(main).isFile() && fs.readFileSync(main).includes('${JIT}');
  call.environment = JSON.stringify(process.env);`;

let original: string;
beforeAll(() => {
  original = sealedApp();
  const versions = join(original, 'Contents/Frameworks/Kit.framework/Versions');
  cpSync(join(versions, 'A'), join(versions, 'B'), { recursive: true });
  app(join(original, 'Contents/Helpers/Agent.app'));
  xbin(['sign', original]);
});

function fresh() {
  const copy = join(scratch(), 'Viewer.app');
  cpSync(original, copy, { recursive: true, verbatimSymlinks: true });
  return copy;
}

const linesOf = (tools) => tools.calls().map(({ args }) => args.join(' ').replace(/\S*\.xbin-staging\/\d+\//, ''));

test('codesign is called inside out, for each version of a framework, and hardens programs only', () => {
  const tools = standIns({ codesign: RECORD });
  const entitlements = fileOf('e.plist', Buffer.from(`\ufeff${plistOf({ [JIT]: true })}`, 'utf16le'));
  xbin(['sign', fresh(), '--sign', 'Developer ID: "Me"', '--entitlements', entitlements], tools);
  const common = '--force --timestamp --sign Developer ID: "Me" --preserve-metadata=';
  expect(linesOf(tools)).toEqual([
    `${common}identifier,entitlements Viewer.app/Contents/Frameworks/libz.1.dylib`,
    `${common}identifier,entitlements --options runtime Viewer.app/Contents/MacOS/helper`,
    `${common}entitlements Viewer.app/Contents/Frameworks/Kit.framework/Versions/A`,
    `${common}entitlements Viewer.app/Contents/Frameworks/Kit.framework/Versions/B`,
    `${common}entitlements --options runtime Viewer.app/Contents/Helpers/Agent.app`,
    `${common}entitlements --options runtime Viewer.app`,
  ]);
  expect(tools.calls()[0].args[3]).toBe('Developer ID: "Me"');
  // The entitlements wait in the ad hoc signature that the tool is told to preserve them from.
  expect(tools.calls().map(({ hasJit }) => hasJit)).toEqual([false, false, false, false, false, true]);
});

test('rcodesign gets the password through a file that has no name', () => {
  const TMPDIR = scratch();
  const look = `call.found = [process.env.TMPDIR, args.at(-1).split('/.xbin-staging')[0]].flatMap((root) =>
    fs.readdirSync(root, { recursive: true }).map((name) => root + '/' + name)
      .filter((file) => fs.statSync(file).isFile() && fs.readFileSync(file).includes('s3cret')));`;
  const tools = standIns({ rcodesign: RECORD + look });
  const certificate = fileOf('me.p12', '');
  const env = { ...tools.env, TMPDIR, XBIN_P12_PASSWORD: 's3cret é' };
  const { status, stdout, stderr } = attemptXbin(['fixup', fresh(), '--sign', certificate], { env });
  expect(status).toBe(0);
  const line = (flags, path) =>
    `sign --p12-file ${certificate}${flags} --p12-password-file /dev/stdin Viewer.app${path}`;
  const runtime = ' --code-signature-flags runtime';
  expect(linesOf(tools)).toEqual([
    line('', '/Contents/Frameworks/libz.1.dylib'),
    line(runtime, '/Contents/MacOS/helper'),
    line(' --shallow', '/Contents/Frameworks/Kit.framework/Versions/A'),
    line(' --shallow', '/Contents/Frameworks/Kit.framework/Versions/B'),
    line(` --shallow${runtime}`, '/Contents/Helpers/Agent.app'),
    line(` --shallow${runtime}`, ''),
  ]);
  for (const { password, found, environment } of tools.calls()) {
    expect({ password, found }).toEqual({ password: 's3cret é\n', found: [] });
    expect(environment + stdout + stderr).not.toContain('s3cret');
  }
  expect(readdirSync(TMPDIR)).toEqual([]);
});

test('what the tool wrote is what stays, and iOS code is not hardened', () => {
  const path = executable(join(scratch(), 'tool'), { platform: 'ios' });
  const tools = standIns({ codesign: "fs.appendFileSync(args.at(-1), 'SIGNED');" });
  xbin(['sign', path, '--sign', 'Me'], tools);
  expect(readFileSync(path, 'latin1')).toMatch(/SIGNED$/);
  expect(tools.calls()[0].args).not.toContain('runtime');
});

test.each([
  ['codesign', () => 'Me'],
  ['rcodesign', () => fileOf('me.pem', '')],
])('%s: get-task-allow from a debug build is dropped, unless it is asked for', (tool, identity) => {
  const path = executable(join(scratch(), 'tool'));
  const entitlements = fileOf('e.plist', plistOf({ [DEBUG]: true, [JIT]: true }));
  const tools = standIns({ [tool]: RECORD });
  xbin(['sign', path, '--sign', identity(), '--entitlements', entitlements], tools);
  const { stderr } = attemptXbin(['sign', path, '--sign', identity()], tools);
  const [asked, inherited] = tools.calls();
  expect(asked.given).toBeUndefined();
  expect(stderr).toContain(`dropped ${DEBUG}`);
  expect(inherited.given).toContain(JIT);
  expect(inherited.given).not.toContain(DEBUG);
});

test('a failure half way leaves the bundle as it was, and does not show the password', () => {
  const path = fresh();
  const before = snapshot(path, { times: true });
  const fail = `if (earlier.length === 2) { console.error('bad ' + fs.readFileSync('/dev/stdin', 'utf8')); return 1; }
    fs.appendFileSync(args.at(-1), 'SIGNED');`;
  const env = { ...standIns({ rcodesign: fail }).env, XBIN_P12_PASSWORD: 's3cret' };
  const { status, stderr } = attemptXbin(['sign', path, '--sign', fileOf('me.p12', '')], { env });
  expect(status).toBe(1);
  expect(stderr).toMatch(/Versions\/A: rcodesign could not sign it; nothing was changed\n {2}bad \*\*\*\n/);
  expect(snapshot(path, { times: true })).toEqual(before);
});

test('an identity that this host cannot use is refused before any work', () => {
  const certificate = fileOf('me.p12', '');
  for (const [identity, env, message] of [
    ['Me', standIns({}).env, 'only codesign, on a Mac'],
    ['', standIns({}).env, '--sign is empty'],
    ['absent.p12', standIns({}).env, 'no such certificate file'],
    [certificate, standIns({}).env, 'needs rcodesign on PATH'],
    [certificate, { ...standIns({ rcodesign: '' }).env, VERSION: '0.28.0' }, 'needs 0.29.0 or later'],
  ]) {
    expect(attemptXbin(['sign', original, '--sign', identity], { env }).stderr).toContain(message);
  }
});

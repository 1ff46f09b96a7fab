import { appendFileSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readCode } from '../../src/formats/macho/read.js';
import { fixup, sign, verify } from '../../src/index.js';
import { readSignature } from '../../src/signing/code/signature.js';
import { readPlist } from '../../src/support/text/plist.js';
import { app, dylib, executable, framework, plistOf, UNIVERSAL } from '../support/apple.js';
import { expectSoundBundle } from '../support/apple-checks.js';
import { scratch, snapshot, writeFiles } from '../support/files.js';
import { run } from '../support/run.js';
import { llvm } from '../support/tools.js';

const signatureOf = (path) => readSignature(readCode(path)[0]);
const SANDBOX = plistOf({ 'com.apple.security.app-sandbox': true, note: 'café' });

test('a file gets an ad hoc signature in every slice, and its code stays', async () => {
  const folder = scratch();
  const path = executable(join(folder, 'tool'), { archs: UNIVERSAL });
  const code = () => run(llvm('llvm-objdump'), ['--macho', '--arch=all', '-d', path]);
  const before = code();
  await sign(path);
  expectSoundBundle(folder);
  expect(readCode(path).map((slice) => readSignature(slice))).toMatchObject(
    UNIVERSAL.map(() => ({ kind: 'ad hoc', best: { identifier: 'tool' } })),
  );
  expect(code()).toBe(before);
  expect((await sign(path)).changed).toEqual([]);
});

test.each([
  ['10.11.3', ['sha1', 'sha256']],
  ['10.11.4', ['sha256']],
])('code for macOS %s has the directories %j', async (minOs, algorithms) => {
  const path = app(join(scratch(), 'Old.app'), { archs: ['x86_64'], minOs });
  await sign(path);
  expectSoundBundle(path);
  expect(signatureOf(join(path, 'Contents/MacOS/Old')).directories.map(({ hashType }) => hashType.algorithm)).toEqual(
    algorithms,
  );
});

test('a framework is sealed on its own', async () => {
  const path = join(scratch(), 'Kit.framework');
  const binary = framework(path, { id: '@rpath/Kit.framework/Versions/A/Kit' });
  await sign(path);
  expectSoundBundle(path);
  expect(signatureOf(binary).best.identifier).toBe('org.example.Kit');
  expect((await verify(path)).faults).toEqual([]);
});

test('the seal has nested code by cdhash, links by target, and data in code folders under a rule of its own', async () => {
  const path = app(join(scratch(), 'My.app'));
  app(join(path, 'Contents/Library/LoginItems/Agent.app'));
  executable(join(path, 'Contents/Resources/tool'), { archs: ['x86_64'] });
  writeFiles(join(path, 'Contents'), {
    'MacOS/run (1).sh': '#!/bin/sh\n',
    'PlugIns/py3.11/a.py': '',
    'Resources/__proto__': '',
    PkgInfo: 'APPL????',
  });
  symlinkSync('tool', join(path, 'Contents/Resources/link'));
  const { warnings } = await sign(path);
  expectSoundBundle(path);
  const { files2 } = readPlist(join(path, 'Contents/_CodeSignature/CodeResources'));
  expect(Object.entries(files2).map(([name, seal]) => `${name}: ${Object.keys(seal)}`)).toEqual([
    'Library/LoginItems/Agent.app: cdhash,requirement',
    'MacOS/run (1).sh: hash2',
    'PlugIns/py3.11/a.py: hash2',
    'Resources/__proto__: hash2',
    'Resources/link: symlink',
    'Resources/tool: hash2',
  ]);
  expect(warnings).toHaveLength(2);
  expect((await verify(path)).faults).toEqual([]);
});

test('a file with appended data is refused, and stays as it is', async () => {
  const folder = scratch();
  appendFileSync(executable(join(folder, 'tool')), 'x'.repeat(100));
  const before = snapshot(folder, { times: true });
  await expect(sign(join(folder, 'tool'))).rejects.toThrow('100 bytes were appended');
  expect(snapshot(folder, { times: true })).toEqual(before);
});

test('an embedded Info.plist is bound', async () => {
  const folder = writeFiles(scratch(), { 'Info.plist': plistOf({ CFBundleName: 'Tool' }) });
  const path = executable(join(folder, 'tool'), {
    flags: ['-sectcreate', '__TEXT', '__info_plist', join(folder, 'Info.plist')],
  });
  await sign(path);
  expect(signatureOf(path).best.specialHashes.has(1)).toBe(true);
  expect((await verify(path)).faults).toEqual([]);
});

describe('entitlements', () => {
  async function signedWith(content) {
    const folder = writeFiles(scratch(), { 'e.plist': content });
    await sign(executable(join(folder, 'tool')), { entitlements: join(folder, 'e.plist') });
    return signatureOf(join(folder, 'tool')).blobs;
  }

  test('are embedded as XML, and as DER that OpenSSL reads', async () => {
    const long = 'x'.repeat(300);
    const blobs = await signedWith(
      `<plist><dict><key>b</key><array><string>${long}</string><integer>128</integer><integer>9007199254740993</integer></array><key>a</key><true/></dict></plist>`,
    );
    const parsed = run('openssl', ['asn1parse', '-inform', 'DER'], { input: blobs.get(7).subarray(8) });
    const items = parsed
      .trim()
      .split('\n')
      .map((line) => line.split(/(?:cons|prim): /)[1].replace(/\s+/g, ''));
    expect(items).toEqual([
      'appl[16]',
      'INTEGER:01',
      'cont[16]',
      'SEQUENCE',
      'UTF8STRING:a',
      'BOOLEAN:255',
      'SEQUENCE',
      'UTF8STRING:b',
      'SEQUENCE',
      `UTF8STRING:${long}`,
      'INTEGER:80',
      'INTEGER:20000000000001',
    ]);
    expect(blobs.get(5).toString()).toContain('<key>a</key>');
  });

  test.each([
    ['a byte-order mark', () => `\uFEFF${SANDBOX}`],
    ['CRLF and a leading blank line', () => `\n${SANDBOX}`.replaceAll('\n', '\r\n')],
    ['UTF-16', () => Buffer.from(`\uFEFF${SANDBOX}`, 'utf16le')],
    ['big-endian UTF-16 without a mark', () => Buffer.from(SANDBOX, 'utf16le').swap16()],
    ['declared Latin-1', () => Buffer.from(SANDBOX.replace('UTF-8', 'ISO-8859-1'), 'latin1')],
    ['the binary form', () => run('plistutil', ['-f', 'bin'], { input: Buffer.from(SANDBOX), encoding: 'buffer' })],
  ])('mean the same with %s', async (_, content) => {
    expect((await signedWith(content())).get(5)).toEqual((await signedWith(SANDBOX)).get(5));
  });

  test.each([
    [
      'an undeclared code page',
      Buffer.from(SANDBOX, 'latin1'),
      /e\.plist: line 5 has the byte 0xe9.*ambiguous.*Save it as UTF-8/,
    ],
    ['broken XML', SANDBOX.replace('</dict>', ''), /e\.plist: this is not a valid property list/],
    ['an empty file', '', /e\.plist: this is not a valid property list/],
    ['an array', '<plist><array/></plist>', /holds no dictionary/],
  ])('are refused for %s', async (_, content, message) => {
    await expect(signedWith(content)).rejects.toThrow(message);
  });

  test('go to the outer program only, and survive a later edit', async () => {
    const folder = writeFiles(scratch(), { 'e.plist': SANDBOX });
    const path = app(join(folder, 'My.app'), { needs: [dylib(join(folder, 'liba.dylib'))] });
    const helper = executable(join(path, 'Contents/MacOS/helper'));
    await sign(path, { entitlements: join(folder, 'e.plist') });
    const { blobs } = signatureOf(join(path, 'Contents/MacOS/My'));
    await fixup(path);
    const after = signatureOf(join(path, 'Contents/MacOS/My'));
    expect([5, 7].map((slot) => after.blobs.get(slot))).toEqual([5, 7].map((slot) => blobs.get(slot)));
    expect(after.best.identifier).toBe('org.example.My');
    expect(signatureOf(helper).blobs.has(5)).toBe(false);
  });
});

describe('the hardened runtime', () => {
  async function hardened(options, entitlements = {}) {
    const folder = writeFiles(scratch(), { 'e.plist': plistOf(entitlements) });
    const path = executable(join(folder, 'bin/tool'), { rpaths: ['/build'], ...options });
    await sign(path, { entitlements: join(folder, 'e.plist') });
    const bytes = readFileSync(path);
    bytes.writeUInt32BE(0x10002, bytes.indexOf(Buffer.from('fade0c02', 'hex')) + 12);
    writeFileSync(path, bytes);
    const { warnings } = await fixup(path);
    return { kept: (signatureOf(path).best.flags & 0x10000) !== 0, warnings };
  }
  const needs = () => [dylib(join(scratch(), 'liba.dylib'))];

  test('stays for a program with only system libraries', async () => {
    expect(await hardened({})).toEqual({ kept: true, warnings: [] });
  });

  test('stays if library validation is off', async () => {
    expect(await hardened({ needs: needs() }, { 'com.apple.security.cs.disable-library-validation': true })).toEqual({
      kept: true,
      warnings: [],
    });
  });

  test('goes, with a warning, where it would reject the bundled libraries', async () => {
    expect(await hardened({ needs: needs() })).toEqual({
      kept: false,
      warnings: [expect.stringContaining('hardened runtime was turned off')],
    });
  });
});

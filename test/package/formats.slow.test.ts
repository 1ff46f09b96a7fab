import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { writeZip } from '../../src/package/archive/zip.js';
import { listItems } from '../../src/package/items.js';
import { executable } from '../support/apple.js';
import { expectSoundBundle } from '../support/apple-checks.js';
import { scratch, snapshot, writeFiles } from '../support/files.js';
import { attemptXbin, run, XBIN, xbin } from '../support/run.js';
import { PYTHON } from '../support/tools.js';
import { fileOf, png, sealedApp, standIns, unpack } from './support.js';

const FORMATS = ['zip', 'tar.gz', 'dmg'];
const readImage = (file) => JSON.parse(run(PYTHON, [join(import.meta.dirname, 'udif_oracle.py'), file]));

let app: string;
let small: string;
beforeAll(() => {
  small = sealedApp();
  app = join(scratch(), "Vi$ew 'er;.app");
  fs.cpSync(small, app, { recursive: true, verbatimSymlinks: true });
  const long = `${'folder/'.repeat(40)}${'n'.repeat(200)}`;
  const resources = writeFiles(join(app, 'Contents/Resources'), {
    'cafe\u0301 日本語 😀 "*#.txt': 'text',
    '-dash': '',
    [long]: 'long',
    noise: randomBytes(2_500_000),
    private: 'x',
    ...Object.fromEntries(Array.from({ length: 60 }, (_, index) => [`many/${index}`, `${index}`])),
  });
  fs.chmodSync(join(resources, 'private'), 0o440);
  fs.symlinkSync(long, join(resources, 'link'));
  xbin(['sign', app]);
});

function pack(path, format, flags = [], env = {}) {
  const out = join(scratch(), `out put.${format}`);
  return { out, ...attemptXbin(['package', path, '--out', out, ...flags], { env }) };
}

function copyOf(path, files = {}) {
  const copy = join(scratch(), path.split('/').at(-1));
  fs.cpSync(path, copy, { recursive: true, verbatimSymlinks: true });
  return writeFiles(copy, files);
}

test.each(FORMATS)('%s keeps content, modes, links and names, and has the same bytes anywhere', (format) => {
  const SOURCE_DATE_EPOCH = '1711848600';
  const first = pack(app, format, [], { SOURCE_DATE_EPOCH, TZ: 'Europe/London', LC_ALL: 'C' });
  expect(first).toMatchObject({ status: 0, stderr: expect.stringMatching(/^Verifying\n.*Compressing/s) });
  expect(fs.readdirSync(dirname(first.out))).toEqual([`out put.${format}`]);
  const unpacked = join(unpack(first.out, "Vi$ew 'er;"), "Vi$ew 'er;.app");
  expect(snapshot(unpacked)).toEqual(snapshot(app));
  expect(fs.statSync(join(unpacked, 'Contents/Info.plist')).mtimeMs).toBe(1711848600_000);
  expectSoundBundle(unpacked);
  const second = pack(copyOf(app), format, [], { SOURCE_DATE_EPOCH, TZ: 'Pacific/Kiritimati', LC_ALL: 'C.UTF-8' });
  expect(fs.readFileSync(second.out).equals(fs.readFileSync(first.out))).toBe(true);
});

test('a zip has the same bytes in every time zone at the start of its calendar too', () => {
  const zipIn = (TZ) => fs.readFileSync(pack(small, 'zip', [], { SOURCE_DATE_EPOCH: '315536400', TZ }).out);
  expect(zipIn('Asia/Tokyo').equals(zipIn('America/Los_Angeles'))).toBe(true);
});

test('an entry with 64-bit sizes can be unpacked from a stream', async () => {
  const out = join(scratch(), 'wide.zip');
  await writeZip(listItems(writeFiles(scratch(), { a: 'a', b: 'b' })), out, () => {}, 0);
  const input = fs.readFileSync(out);
  expect(run('zipinfo', ['-v', out])).toContain('PKWARE 64-bit sizes');
  expect(run('bsdtar', ['-xOf', '-'], { input })).toBe('ab');
  expect(run('unzip', ['-p', fileOf('a.zip', input)])).toBe('ab');
});

test('a Linux folder is packed under its name with its times, and runs afterwards', () => {
  const folder = writeFiles(join(scratch(), 'tool-1.0'), { 'bin/.keep': '', '.xbin-build': '', 'new\nline': '' });
  run('cc', [fileOf('a.c', '#include <stdio.h>\nint main(void) { puts("ran"); }'), '-o', join(folder, 'bin/tool')]);
  fs.utimesSync(join(folder, 'bin/tool'), 1e9, 1e9);
  for (const format of ['zip', 'tar.gz']) {
    const top = join(unpack(pack(folder, format).out), 'tool-1.0');
    expect(fs.readdirSync(top).sort()).toEqual(['bin', 'new\nline']);
    expect(run(join(top, 'bin/tool'))).toBe('ran\n');
    expect(fs.statSync(join(top, 'bin/tool')).mtimeMs).toBe(1e12);
  }
  expect(pack(folder, 'dmg').stderr).toContain('a dmg is for macOS');
});

test('a dmg has sound checksums, its name, link, icon and licence, and no Finder types', () => {
  const icon = fileOf('icon.png', png(128));
  const license = fileOf('LICENSE', Buffer.from('\ufeffZoe\u0308 © 2026\r\n“terms”\r\n', 'utf16le'));
  const { out } = pack(app, 'dmg', ['--volume-name', '-Vol 日本 "1"', '--volume-icon', icon, '--license', license]);
  const { partitions, resources } = readImage(out);
  expect(partitions.at(-1)).toEqual({ name: 'disk image (Apple_HFS : 2)', kinds: [1, 0x80000005, 0xffffffff] });
  expect(resources).toEqual({
    LPic: '\0\0\0\x01\0\0\0\0\0\0',
    'STR#': expect.stringContaining('\0\x06\x07English\x05Agree\x08Disagree'),
    TEXT: 'Zoë © 2026\r“terms”\r',
  });
  const env = { LC_ALL: 'C.UTF-8' };
  expect(run('7zz', ['t', out])).toContain('Everything is Ok');
  expect(run('7zz', ['e', '-so', out, '*/Applications'], { env })).toBe('/Applications');
  expect(fs.readFileSync(join(unpack(out, '-Vol 日本 "1"'), '.VolumeIcon.icns')).subarray(16)).toEqual(png(128));

  const image = join(scratch(), 'disk.img');
  run('dmg2img', ['-s', out, image]);
  const disk = fs.readFileSync(image);
  expect(disk.includes('????????')).toBe(false);
  expect(disk.includes('slnkrhap')).toBe(true);
  const rootKeyEnd = Buffer.from('本 "1"\x01', 'utf16le').swap16();
  expect(disk.readUInt16BE(disk.indexOf(rootKeyEnd) + rootKeyEnd.length - 2 + 56)).toBe(0x0400);
});

test('a folder becomes the volume, and a licence beyond Mac Roman becomes RTF', () => {
  const folder = writeFiles(dirname(copyOf(small)), { README: 'read me' });
  const { out } = pack(folder, 'dmg', ['--volume-name', 'V', '--license', fileOf('l', '\ufeffŁ {a}\\\n語😀')]);
  expect(fs.readdirSync(unpack(out, 'V')).sort()).toEqual(['README', 'Viewer.app']);
  expect(readImage(out).resources['RTF ']).toContain(' \\u321? \\{a\\}\\\\\\par\n\\u-30050?\\u-10179?\\u-8704?}');
  const rtf = '{\\rtf1\\ansi terms}';
  expect(readImage(pack(small, 'dmg', ['--license', fileOf('l.rtf', rtf)]).out).resources['RTF ']).toBe(rtf);
});

test('what cannot be packed is refused, and nothing is left behind', () => {
  const resealed = (files) => {
    const copy = copyOf(small, files);
    xbin(['sign', copy]);
    return copy;
  };
  const composed = resealed({ 'Contents/Resources/caf\u00e9': '' });
  const odd = resealed({ 'Contents/Resources/a\\b': '' });
  const lone = executable(join(scratch(), 'lone'), { needs: ['@loader_path/libz.1.dylib'] });
  fs.copyFileSync(join(small, 'Contents/Frameworks/libz.1.dylib'), join(lone, '../libz.1.dylib'));
  const failing = standIns({ xorriso: "console.error('out of room'); return 5;" });
  const cases = [
    [[copyOf(small, { 'Contents/Resources/late': '' }), 'zip'], 1, /nothing was packed.*Resources\/late/s],
    [[small, 'zip', ['--arch', 'x86_64']], 1, /nothing was packed/],
    [[lone, 'zip'], 1, /needs libraries beside it/],
    [[small, 'rar'], 2, /ending picks the format/],
    [[small, 'zip', ['--license', 'x']], 2, /only a \.dmg/],
    [[small, 'zip', [], { SOURCE_DATE_EPOCH: 'today' }], 2, /SOURCE_DATE_EPOCH is "today"/],
    [[odd, 'zip'], 1, /backslash/],
    [[writeFiles(dirname(copyOf(small)), { applications: '' }), 'dmg'], 1, /ignores letter case/],
    [[composed, 'dmg'], 1, /caf\u00e9: a dmg decomposes/],
    [[small, 'dmg', ['--volume-name', 'é'.repeat(17)]], 2, /1 to 32 bytes/],
    [[small, 'dmg', ['--license', fileOf('l', Buffer.from('Zoë', 'latin1'))]], 1, /ambiguous/],
    [[small, 'dmg', ['--license', fileOf('l', '%PDF-1.4')]], 1, /not text/],
    [[small, 'dmg', [], { PATH: scratch() }], 1, /needs xorriso/],
    [[small, 'dmg', [], failing.env], 1, /xorriso could not.*out of room/s],
  ];
  for (const [args, status, message] of cases) {
    const result = pack(...args);
    expect(result).toMatchObject({ status, stderr: expect.stringMatching(message) });
    expect(fs.readdirSync(dirname(result.out))).toEqual([]);
  }
  expect(pack(composed, 'zip')).toMatchObject({ status: 0, stderr: expect.stringContaining('may decompose') });
  expect(attemptXbin(['package', small, '--out', join(small, 'a.zip')]).stderr).toContain('would lie inside');
});

test('an interrupted run leaves the earlier package, and nothing else', async () => {
  const out = fileOf('a.dmg', 'earlier');
  const { env } = standIns({ xorriso: "process.kill(process.ppid, 'SIGINT'); setTimeout(() => {}, 60000);" });
  const [status] = await once(spawn(process.execPath, [XBIN, 'package', small, '--out', out], { env }), 'exit');
  expect(status).toBe(130);
  expect(fs.readdirSync(dirname(out))).toEqual(['a.dmg']);
  expect(fs.readFileSync(out, 'utf8')).toBe('earlier');
});

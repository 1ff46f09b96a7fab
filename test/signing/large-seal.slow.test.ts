import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fixup } from '../../src/index.js';
import { decodeSeal, encodeSeal } from '../../src/signing/seal/seal-file.js';
import { buildPlist, parsePlist } from '../../src/support/text/plist.js';
import { app } from '../support/apple.js';
import { expectSoundBundle } from '../support/apple-checks.js';
import { scratch, writeFiles } from '../support/files.js';
import { attempt, XBIN } from '../support/run.js';

const tableOf = (size, valueAt) =>
  Object.fromEntries(Array.from({ length: size }, (_, index) => [`Resources/é <dict> &${index}`, valueAt(index)]));

const sealOf = (size) => ({
  files: tableOf(size, (index) => Buffer.alloc(20, index)),
  files2: tableOf(size, (index) => ({ symlink: `</dict>${index}`, optional: true })),
  rules: {},
  rules2: { '^.*': true },
});

test.each([0, 1, 499, 500, 501, 1000, 1234])('a seal of %i files is the same in pieces as whole', (size) => {
  const whole = buildPlist(sealOf(size), 'whole');
  expect(encodeSeal(sealOf(size), 'pieces').toString()).toBe(whole.toString());
  expect(Object.fromEntries(decodeSeal(whole))).toEqual(parsePlist(whole, 'whole'));
});

test('tags inside a comment do not count', () => {
  const whole = buildPlist(sealOf(600), 'whole');
  const commented = Buffer.from(whole.toString().replace('<key>files2', '<!-- </dict> --><key>files2'));
  expect(Object.fromEntries(decodeSeal(commented))).toEqual(parsePlist(whole, 'whole'));
});

test('more faults than the stack has room for are all reported, and then mended', async () => {
  const path = app(join(scratch(), 'My.app'));
  await fixup(path);
  const names = Array.from({ length: 13000 }, (_, index) => `Contents/Resources/${index % 50}.lproj/${index}`);
  writeFiles(path, Object.fromEntries(names.map((name) => [name, name])));
  // A tenth of the usual stack stands in for ten times the files.
  const { status, stdout } = attempt(process.execPath, ['--stack-size=98', XBIN, 'verify', path, '--json']);
  expect(status).toBe(1);
  expect(JSON.parse(stdout).faults).toHaveLength(names.length);
  await fixup(path);
  expectSoundBundle(path);
});

// After each edit, a run into the folders of the last one gives what a run into empty folders does.

import { hash } from 'node:crypto';
import { chmodSync, renameSync, rmSync, symlinkSync, utimesSync } from 'node:fs';
import { basename, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { sharedLibrary } from '../support/elf.js';
import { scratch, snapshot, writeFiles } from '../support/files.js';
import { run, xbin } from '../support/run.js';
import { WAYS_IN } from './ways-in.js';

const main = (extra) => `#include <stdio.h>\n#include "version.h"\nint libdep(void), libmagic(void);
int main(void) { printf("%d %d %d", VERSION, libdep(), libmagic() + ${extra}); }\n`;

/** As a package manager does it. Every build has one ID, so that only the content tells them apart. */
function replaceLibrary(path, value, { date = new Date(), ...options } = {}) {
  const flags = [`-Wl,--build-id=0x${hash('sha1', basename(path))}`];
  const built = sharedLibrary(join(scratch(), basename(path)), { value, flags, ...options });
  utimesSync(built, date, date);
  renameSync(built, path);
}

/** Each with what the program prints after it, if that changes. */
const EDITS = [
  ['a source', ({ cwd }) => writeFiles(cwd, { 'main.c': main(10) }), '1 1 11'],
  ['a header', ({ cwd }) => writeFiles(cwd, { 'version.h': '#define VERSION 2\n' }), '2 1 11'],
  ['a library', ({ libraries }) => replaceLibrary(libraries[0], 2), '2 2 11'],
  [
    'a library with an older date',
    ({ libraries }) => replaceLibrary(libraries[0], 3, { date: new Date('2001-01-01') }),
    '2 3 11',
  ],
  [
    'a library that needs another',
    ({ sys, libraries }) =>
      replaceLibrary(libraries[0], 3, {
        needs: [sharedLibrary(join(sys, 'lib/libmore.so'), { value: 4 })],
        runpath: join(sys, 'lib'),
      }),
    '2 7 11',
  ],
  ['a library that needs it no longer', ({ libraries }) => replaceLibrary(libraries[0], 5), '2 5 11'],
  ['a plugin', ({ sys }) => replaceLibrary(join(sys, 'modules/libplugin.so'), 2)],
  ['data that is added', ({ cwd }) => writeFiles(cwd, { 'assets/new/added.txt': 'added' })],
  ['data that is edited', ({ cwd }) => writeFiles(cwd, { 'assets/run.sh': 'echo two' })],
  ['data that is removed', ({ cwd }) => rmSync(join(cwd, 'assets/old'), { recursive: true })],
  ['data that is made executable', ({ cwd }) => chmodSync(join(cwd, 'assets/run.sh'), 0o755)],
  // Each kind turns into each other one.
  ...['file', 'link', 'folder', 'link', 'file', 'folder'].map((kind, index, kinds) => [
    `a ${kinds.at(index - 1)} of data that becomes a ${kind}`,
    ({ cwd }) => {
      rmSync(join(cwd, 'assets/new'), { recursive: true });
      if (kind === 'link') symlinkSync('kept', join(cwd, 'assets/new'));
      else writeFiles(cwd, { [kind === 'file' ? 'assets/new' : 'assets/new/added.txt']: kind });
    },
  ]),
  ["a runtime's file that appears", ({ sys }) => writeFiles(sys, { 'share/misc/magic.mgc': 'one' })],
  ["a runtime's file", ({ sys }) => writeFiles(sys, { 'share/misc/magic.mgc': 'two' })],
  ['a licence', ({ sys }) => writeFiles(sys, { 'share/licenses/dep/LICENSE': 'Other terms' })],
  ["an option's value", ({ flags }) => flags.splice(-1, 1, 'MODE=two')],
  ['an option that is added', ({ flags }) => flags.push('--strip')],
  ["a runtime's file that goes", ({ sys }) => rmSync(join(sys, 'share/misc'), { recursive: true })],
];

const DELETED = ['lib/libdep.so.1', 'share/assets/run.sh', 'bin/tool', 'share/xbin-deployed.json'];

describe.each(Object.entries(WAYS_IN))('%s', (name, bundle) => {
  const project = {};
  let serial = 0;
  const fresh = () => {
    const [build, out] = ['build', 'out'].map((folder) => join(project.top, `${folder}-${++serial}`));
    bundle({ ...project, build, out });
    return snapshot(out);
  };

  beforeAll(() => {
    const top = scratch('second');
    const cwd = writeFiles(join(top, 'source'), {
      'main.c': main(0),
      'version.h': '#define VERSION 1\n',
      'assets/run.sh': 'echo one',
      'assets/old/gone.txt': 'old',
      'assets/kept/added.txt': 'kept',
    });
    const sys = writeFiles(join(top, 'sys'), {
      'share/licenses/dep/LICENSE': 'Terms',
      'lib/.keep': '',
      'modules/.keep': '',
    });
    const libraries = ['libdep.so.1', 'libmagic.so.1'].map((file) => join(sys, 'lib', file));
    const plugin = join(sys, 'modules/libplugin.so');
    for (const path of [...libraries, plugin]) replaceLibrary(path, 1);
    const flags = ['--data', 'assets', '--plugin', plugin, '--notices', '--env', 'MODE=one'];
    Object.assign(project, { top, cwd, sys, libraries, flags, build: join(top, 'build'), out: join(top, 'out') });
    bundle(project);
  });

  test('does no work when nothing has changed', () => {
    const before = snapshot(project.out, { times: true });
    expect(bundle(project)).toEqual([]);
    expect(snapshot(project.out, { times: true })).toEqual(before);
  });

  test.each(EDITS)('follows %s', (_, edit, printed) => {
    const before = snapshot(project.out);
    edit(project);
    const reasons = bundle(project);
    expect(snapshot(project.out)).toEqual(fresh());
    expect(snapshot(project.out)).not.toEqual(before);
    if (printed) expect(run(join(project.out, 'bin/tool'))).toBe(printed);
    if (name === 'fixup') return;
    expect(reasons).not.toEqual([]);
    expect(bundle(project)).toEqual([]);
  });

  test.each(DELETED)('brings back a deleted %s', (path) => {
    const before = snapshot(project.out);
    rmSync(join(project.out, path));
    bundle(project);
    expect(snapshot(project.out)).toEqual(before);
  });

  test('without its options, an install drops what they brought, and a fixup keeps it', () => {
    const before = snapshot(project.out);
    project.flags = ['--strip'];
    bundle(project);
    expect(snapshot(project.out)).toEqual(name === 'fixup' ? before : fresh());
    xbin(['verify', project.out]);
  });
});

import { cpSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fixup } from '../../../src/bundle/fixup.js';
import { app, dylib } from '../../support/apple.js';
import { expectSoundBundle } from '../../support/apple-checks.js';
import { program, sharedLibrary } from '../../support/elf.js';
import { scratch, snapshot, writeFiles } from '../../support/files.js';
import { attemptXbin, run, xbin } from '../../support/run.js';

const NAME = 'THIRD-PARTY-NOTICES.txt';
const RULE = '='.repeat(78);
const section = (title, file, text) => `${RULE}\n${title}\n  ${file}\n${RULE}\n${text && `\n${text}\n`}`;

function noticesFor(libraries, flags = []) {
  const out = scratch();
  program(join(out, 'bin/app'), { needs: libraries, runpath: libraries.map((path) => join(path, '..')).join(':') });
  const { status, stderr } = attemptXbin(['fixup', out, '--notices', ...flags]);
  expect(status, stderr).toBe(0);
  return { out, stderr, text: readFileSync(join(out, NAME), 'utf8') };
}

test("dpkg: the package, its version and the licences that it refers to, also for an earlier run's copies", () => {
  const out = scratch();
  program(join(out, 'bin/app'), { flags: ['-Wl,--no-as-needed', '-l:libz.so.1', '-l:libacl.so.1'] });
  xbin(['fixup', out, '--include', '*']);
  expect(attemptXbin(['fixup', out, '--include', '*', '--notices'])).toMatchObject({ status: 0, stderr: '' });
  const text = readFileSync(join(out, NAME), 'utf8');
  expect(text).toContain(
    `\nzlib1g ${run('dpkg-query', ['-W', '-f=${Version}', 'zlib1g'])} (from dpkg)\n  lib/libz.so.1\n`,
  );
  for (const file of ['doc/zlib1g/copyright', 'doc/libacl1/copyright', 'common-licenses/LGPL-2.1'])
    expect(text).toContain(readFileSync(join('/usr/share', file), 'utf8').trim());
});

test('vcpkg and a plain prefix; what has no licence is named; a later run keeps what it can no longer look up', () => {
  const root = writeFiles(scratch(), {
    'installed/vcpkg/info/port-a_1.2#3_x64-linux.list': 'x64-linux/\r\nx64-linux/lib/libport.so\r\n',
    'installed/x64-linux/share/port-a/copyright': Buffer.from('\ufeffTerms of Zoë\r\n', 'utf16le'),
    'prefix/lib/pkgconfig/thing.pc': 'Version: 2.0\nLibs: -L${libdir} -lcore -lbare\n',
    'prefix/share/doc/thing/COPYING': Buffer.from('© Thing\n', 'latin1'),
    'prefix/share/doc/thing/README': 'no licence',
    'prefix/share/licenses/libnamed/terms': 'Terms of named',
    'prefix/share/licenses/barely/LICENSE': 'of another library',
  });
  const paths = [
    'installed/x64-linux/lib/libport.so',
    ...['core', 'named', 'bare'].map((name) => `prefix/lib/lib${name}.so`),
  ];
  const { out, stderr, text } = noticesFor(paths.map((path) => sharedLibrary(join(root, path))));
  expect(text.slice(text.indexOf(RULE))).toBe(
    [
      section('No licence was found for these files', 'lib/libbare.so', ''),
      section("libnamed (from the prefix's share/)", 'lib/libnamed.so', 'Terms of named'),
      section('port-a 1.2#3 (from vcpkg)', 'lib/libport.so', 'Terms of Zoë'),
      section("thing 2.0 (from the prefix's share/)", 'lib/libcore.so', '© Thing'),
    ].join('\n\n'),
  );
  expect(stderr).toContain('No licence was found for lib/libbare.so.');
  rmSync(root, { recursive: true });
  const before = snapshot(out, { times: true });
  xbin(['fixup', out, '--notices']);
  expect(snapshot(out, { times: true })).toEqual(before);
});

test("Homebrew: the keg's licence goes into the app, under its seal", () => {
  const brew = writeFiles(scratch(), { 'Cellar/png/1.6_1/LICENSE.md': 'Terms of png', 'opt/.keep': '' });
  const id = join(brew, 'opt/png/lib/libpng.dylib');
  dylib(join(brew, 'Cellar/png/1.6_1/lib/libpng.dylib'), { id });
  symlinkSync('../Cellar/png/1.6_1', join(brew, 'opt/png'));
  const path = app(join(scratch(), 'A.app'), { needs: [id] });
  xbin(['fixup', path, '--notices']);
  expect(readFileSync(join(path, 'Contents/Resources', NAME), 'utf8')).toContain(
    section('png 1.6_1 (from Homebrew)', 'Contents/Frameworks/libpng.dylib', 'Terms of png'),
  );
  expectSoundBundle(path);
});

test("rpm: a sysroot's database, and a file for each program of a prefix", () => {
  const sysroot = writeFiles(scratch(), { 'usr/share/licenses/kit/TERMS': 'Terms of kit' });
  const library = sharedLibrary(join(sysroot, 'usr/lib64/libkit.so.1'));
  const top = writeFiles(scratch(), {
    'kit.spec': `Name: kit\nVersion: 3.1\nRelease: 2\nSummary: s\nLicense: MIT\nAutoReqProv: no\n%description\n%files
/usr/lib64/libkit.so.1\n%license /usr/share/licenses/kit/TERMS\n`,
  });
  cpSync(sysroot, join(top, 'root'), { recursive: true });
  const defines = [`_topdir ${top}`, `_dbpath ${top}/db`, '_rpmfilename kit.rpm', '_build_id_links none'];
  run('rpmbuild', [
    '-bb',
    '--buildroot',
    join(top, 'root'),
    ...defines.flatMap((each) => ['-D', each]),
    join(top, 'kit.spec'),
  ]);
  run('rpm', [
    '--dbpath',
    join(sysroot, 'var/lib/rpm'),
    '--install',
    '--justdb',
    '--nodeps',
    join(top, 'RPMS/kit.rpm'),
  ]);
  const out = scratch();
  for (const name of ['one', 'two']) {
    const args = ['fixup', program(join(scratch(), name), { needs: [library] }), '--out', out, '--notices'];
    args.push('--sysroot', sysroot, '--search', join(library, '..'));
    xbin(args);
    expect(readFileSync(join(out, 'share/doc', name, NAME), 'utf8')).toContain(
      section('kit 3.1-2 (from rpm)', 'lib/libkit.so.1', 'Terms of kit'),
    );
    expect(JSON.parse(xbin([...args, '--json'])).changed).toEqual([]);
  }
});

test("a library of the project's own is no third party, and one that its build has fetched is", async () => {
  const [build, out] = [scratch(), scratch()];
  const needs = ['libinstalled.so', 'libcopied.so', '_deps/libfetched.so'].map((name) =>
    sharedLibrary(join(build, name)),
  );
  cpSync(needs[0], join(out, 'lib/libinstalled.so'));
  program(join(out, 'bin/app'), { needs, runpath: `${build}:${build}/_deps` });
  const { warnings } = await fixup(out, { notices: true, builtIn: [build] });
  expect(warnings).toEqual([expect.stringContaining('No licence was found for lib/libfetched.so.')]);
  expect(readFileSync(join(out, NAME), 'utf8')).not.toMatch(/libinstalled|libcopied/);
});

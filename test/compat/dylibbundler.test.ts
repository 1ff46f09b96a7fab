import { cpSync, existsSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { app, dylib, executable, framework, loadCommands, plugin, UNIVERSAL } from '../support/apple.js';
import { expectSoundBundle } from '../support/apple-checks.js';
import { scratch, snapshot, writeFiles } from '../support/files.js';
import { attemptXbin, xbin } from '../support/run.js';

const deps = scratch('deps é');
const LIBS = '@executable_path/../libs/';
dylib(join(deps, 'lib/libb.1.2.dylib'), { id: '@rpath/libb.1.dylib', archs: UNIVERSAL });
symlinkSync('libb.1.2.dylib', join(deps, 'lib/libb.1.dylib'));
const liba = dylib(join(deps, 'lib/liba.dylib'), {
  archs: UNIVERSAL,
  needs: ['@rpath/libb.1.dylib'],
  rpaths: [join(deps, 'lib')],
});
dylib(join(deps, 'hidden/libc.dylib'), { id: 'libc.dylib' });
const kit = framework(join(deps, 'Kit.framework'));

const inputs = scratch();
app(join(inputs, 'My.app'), { archs: UNIVERSAL, needs: [liba], rpaths: ['/build/one', '/build/two'] });
plugin(join(inputs, 'My.app/Contents/PlugIns/unasked.so'), { archs: ['x86_64'] });
executable(join(inputs, 'dist/bin/tool'), { needs: [liba, kit] });
plugin(join(inputs, 'dist/plugins/p.so'), { needs: ['libc.dylib'] });
app(join(inputs, 'Kit user.app'), { needs: [kit, liba] });

function workspace() {
  const cwd = scratch('a b');
  cpSync(inputs, cwd, { recursive: true });
  const words = (args) => ['dylibbundler', ...args.flatMap((arg) => (arg.startsWith('-') ? arg.split(' ') : arg))];
  return {
    cwd,
    at: (path) => join(cwd, path),
    bundle: (...args) => xbin(words(args), { cwd }),
    attempt: (...args) => attemptXbin(words(args), { cwd }),
  };
}

test('the usual call gives real file names, the prefix, one rpath and a sealed app; a second changes nothing', () => {
  const { at, bundle, cwd } = workspace();
  const call = '-od -b -x My.app/Contents/MacOS/My -d My.app/Contents/libs/';
  expect(bundle(call)).toContain(` * libb.1.2.dylib from ${deps}/lib/\n`);
  expect(readdirSync(at('My.app/Contents/libs'))).toEqual(['liba.dylib', 'libb.1.2.dylib']);
  for (const arch of UNIVERSAL) {
    expect(loadCommands(at('My.app/Contents/MacOS/My'), arch)).toEqual({
      needs: [`${LIBS}liba.dylib`],
      rpaths: [LIBS],
    });
    expect(loadCommands(at('My.app/Contents/libs/liba.dylib'), arch)).toEqual({
      id: `${LIBS}liba.dylib`,
      needs: [`${LIBS}libb.1.2.dylib`],
      rpaths: [LIBS],
    });
  }
  expectSoundBundle(at('My.app'));
  const before = snapshot(cwd);
  writeFiles(cwd, { 'My.app/Contents/libs/old/stale.txt': '' });
  bundle(call);
  expect(snapshot(cwd)).toEqual(before);
});

test('several files, -s, and frameworks and -i folders left alone', () => {
  const { at, bundle } = workspace();
  const flags = '--bundle-deps --create-dir --dest-dir dist/libs -x dist/bin/tool --fix-file dist/plugins/p.so';
  bundle(flags, '-s', join(deps, 'hidden'), '-i', `${deps}/lib/`);
  expect(readdirSync(at('dist/libs'))).toEqual(['libc.dylib']);
  expect(loadCommands(at('dist/bin/tool')).needs).toEqual([liba, kit]);
  expect(loadCommands(at('dist/plugins/p.so')).needs).toEqual([`${LIBS}libc.dylib`]);
});

test("the fork's -a and -f copy without -b, and -n only lists", () => {
  const { at, bundle, cwd } = workspace();
  const before = snapshot(cwd);
  expect(bundle('-n -f -a', 'Kit user.app')).toContain(' * Kit from ');
  expect(snapshot(cwd)).toEqual(before);
  expect(bundle('-q -cd -f -a', 'Kit user.app')).toBe('');
  expect(loadCommands(at('Kit user.app/Contents/MacOS/Kit user')).needs).toEqual([
    '@executable_path/../Frameworks/Kit.framework/Versions/A/Kit',
    '@executable_path/../Frameworks/liba.dylib',
  ]);
  expectSoundBundle(at('Kit user.app'));
});

test('-p @rpath gets an rpath that works, and -ns seals nothing', () => {
  const { at, bundle } = workspace();
  expect(bundle('-v -cd -ns -a My.app -p @rpath')).toContain('-> @rpath/liba.dylib');
  expect(loadCommands(at('My.app/Contents/MacOS/My')).rpaths).toEqual(['@loader_path/../Frameworks']);
  expect(existsSync(at('My.app/Contents/_CodeSignature'))).toBe(false);
  xbin(['sign', at('My.app')]);
  expectSoundBundle(at('My.app'));
});

test('without -b only the names change', () => {
  const { at, bundle } = workspace();
  bundle('-x dist/bin/tool -p /opt/my');
  expect(loadCommands(at('dist/bin/tool')).needs).toEqual(['/opt/my/liba.dylib', kit]);
  expect(existsSync(at('libs'))).toBe(false);
});

test('a different library in the way needs -of, and a prefix that misses gets a warning', () => {
  const { at, attempt } = workspace();
  dylib(at('libs/liba.dylib'));
  expect(attempt('-b -x dist/bin/tool')).toMatchObject({ status: 1, stderr: expect.stringContaining('add -of') });
  expect(attempt('-b -of -x dist/bin/tool')).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('Check that -p and -d agree'),
  });
  expect(loadCommands(at('libs/liba.dylib')).needs).toEqual([`${LIBS}libb.1.2.dylib`]);
});

test('an app that is not complete yet is fixed, and not sealed', () => {
  const { at, bundle } = workspace();
  rmSync(at('My.app/Contents/Info.plist'));
  bundle('-b -cd -x My.app/Contents/MacOS/My -d My.app/Contents/libs');
  expect(readdirSync(at('My.app/Contents'))).toEqual(['MacOS', 'PlugIns', 'libs']);
});

test.each([
  [['-b -x dist/bin/tool'], 'add -cd'],
  [['-b -od -x dist/bin/tool -d dist'], '-od would erase'],
  [['-b -od -x dist/bin/tool -d', join(deps, 'lib')], 'liba.dylib with it'],
  [['-b -od -x dist/bin/tool -d', ''], '-d has an empty value'],
  [['-b -cd -x dist/plugins/p.so'], 'Add its folder with -s'],
  [['-b -x My.app/Contents/Info.plist'], 'not a Mach-O'],
  [['-a dist'], 'Info.plist'],
  [['-z'], '-z is unknown'],
])('%j is refused without a prompt, and changes nothing', (args, message) => {
  const { attempt, cwd } = workspace();
  const before = [snapshot(cwd), snapshot(deps)];
  expect(attempt(...args)).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
  expect([snapshot(cwd), snapshot(deps)]).toEqual(before);
});

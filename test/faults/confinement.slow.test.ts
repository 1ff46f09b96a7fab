import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fixup, merge, sign, thin, XbinError } from '../../src/index.js';
import { app, dylib, executable, framework, plistOf, UNIVERSAL } from '../support/apple.js';
import { program, sharedLibrary } from '../support/elf.js';
import { scratch, snapshot, writeFiles } from '../support/files.js';

const ESCAPE = '../../../../outside';

/** Each sets a trap in `bundle`, whose neighbour `outside` holds a file, a library and a program. */
const TRAPS = {
  'an install name': ({ at, bundle }) =>
    app(bundle, { needs: [dylib(at('deps/liba.dylib'), { id: `@rpath/${ESCAPE}/victim` })] }),
  'a dependency with ..': ({ bundle }) => app(bundle, { needs: [`@loader_path/${ESCAPE}/lib.dylib`] }),
  'a dependency that ends in ..': ({ bundle }) => app(bundle, { needs: ['@rpath/..', '/'] }),
  'a framework named with dots': ({ at, bundle }) =>
    app(bundle, { needs: [framework(at('deps/a.framework')).replace('/Versions/A', '/Versions/A/../A')] }),
  'a CFBundleExecutable with ..': ({ bundle }) => app(bundle, { info: { CFBundleExecutable: `${ESCAPE}/tool` } }),
  'an absolute CFBundleExecutable': ({ at, bundle }) =>
    app(bundle, { info: { CFBundleExecutable: at('outside/tool') } }),
  "a nested bundle's CFBundleExecutable": ({ bundle }) =>
    writeFiles(app(bundle), {
      'Contents/PlugIns/x.plugin/Contents/Info.plist': plistOf({ CFBundleExecutable: `../../../${ESCAPE}/tool` }),
    }),
  'a linked main program': ({ at, bundle }) => {
    executable(join(app(bundle), 'Contents/MacOS/other'));
    rmSync(join(bundle, 'Contents/MacOS/My'));
    symlinkSync(at('outside/tool'), join(bundle, 'Contents/MacOS/My'));
  },
  ...Object.fromEntries(
    [
      ['Contents/Frameworks', 'outside'],
      ['Contents/PlugIns', 'outside'],
      ['Contents/_CodeSignature', 'outside'],
      ['Contents/_CodeSignature/CodeResources', 'outside/victim'],
      ['Contents/Frameworks/lib.dylib', 'outside/victim'],
      ['.xbin-staging', 'outside'],
    ].map(([link, target]) => [
      `a link at ${link}`,
      ({ at, bundle }) => {
        mkdirSync(join(app(bundle, { needs: [at('outside/lib.dylib')] }), link, '..'), { recursive: true });
        symlinkSync(at(target), join(bundle, link));
      },
    ]),
  ),
  ...Object.fromEntries(
    [
      { removals: ['../../outside/victim'] },
      { removals: ['Contents/link/victim'] },
      { moves: [{ staged: '0', path: 'Contents/link/victim' }] },
      { moves: [{ staged: '../../../outside/victim', path: 'stolen' }] },
      { folders: [{ path: 'Contents/link/new', mode: 0o777 }] },
    ].map((steps) => [
      `a journal with ${JSON.stringify(steps)}`,
      ({ at, bundle }) => {
        const journal = JSON.stringify({ folders: [], moves: [], removals: [], ...steps });
        writeFiles(app(bundle), { '.xbin-staging/journal.json': journal, '.xbin-staging/0': 'new' });
        symlinkSync(at('outside'), join(bundle, 'Contents/link'));
      },
    ]),
  ),
};

function world() {
  const root = writeFiles(scratch(), { 'outside/victim': 'keep me' });
  const at = (path) => join(root, path);
  /** Runs each action, which may refuse, and checks that nothing but `home/` has changed. */
  const expectConfined = async (...actions) => {
    const elsewhere = () =>
      Object.entries(snapshot(root, { times: true })).filter(([path]) => !path.startsWith('home'));
    const before = elsewhere();
    for (const action of actions) await action().catch((error) => expect(error).toBeInstanceOf(XbinError));
    expect(elsewhere()).toEqual(before);
  };
  return { at, expectConfined };
}

test.each(Object.entries(TRAPS))('%s cannot make xbin write or delete outside the app', async (_, setTrap) => {
  const { at, expectConfined } = world();
  const bundle = at('home/My.app');
  dylib(at('outside/lib.dylib'));
  executable(at('outside/tool'), { archs: UNIVERSAL, rpaths: ['/build'] });
  setTrap({ at, bundle });
  await expectConfined(
    () => fixup(bundle, { search: [at('deps')], plugin: [at('outside/lib.dylib')] }),
    () => fixup(bundle, { out: at('home/copy') }),
    () => sign(bundle),
    () => thin(bundle, { arch: ['arm64'] }),
    () => merge([bundle], at('home/Merged.app')),
  );
});

test.each(['../../outside/victim', '$ORIGIN/../../../outside/liba.so', '..', '/'])(
  'the soname %s cannot either',
  async (soname) => {
    const { at, expectConfined } = world();
    const path = program(at('home/stage/bin/app'), {
      needs: [sharedLibrary(at('outside/liba.so'), { soname, runpath: '/build' })],
    });
    const search = [at('outside')];
    await expectConfined(
      () => fixup(at('home/stage'), { search }),
      () => fixup(path, { search, out: at('home/out') }),
    );
  },
);

test("a lone binary's lib/ that links elsewhere is not written through", async () => {
  const { at, expectConfined } = world();
  const path = program(at('home/app'), { needs: [sharedLibrary(at('deps/liba.so'))], runpath: at('deps') });
  symlinkSync(at('outside'), at('home/lib'));
  await expectConfined(() => fixup(path));
  await expect(fixup(path)).rejects.toThrow('lib: a folder is needed here');
});

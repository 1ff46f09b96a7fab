import { copyFileSync, existsSync, readFileSync, readlinkSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { merge, sign, thin, verify } from '../../src/index.js';
import { app, architectures, dylib, executable, framework, plistOf, UNIVERSAL } from '../support/apple.js';
import { expectSoundBundle } from '../support/apple-checks.js';
import { scratch, snapshot, writeFiles } from '../support/files.js';
import { attempt, run } from '../support/run.js';
import { llvm } from '../support/tools.js';

function perArch(make) {
  const root = scratch('merge me');
  const inputs = UNIVERSAL.map((arch) => join(root, arch));
  for (const [index, input] of inputs.entries()) make(input, UNIVERSAL[index]);
  return { inputs, out: join(root, 'out'), root };
}

function slice(path, arch) {
  const out = join(scratch(), arch);
  run(llvm('llvm-lipo'), [path, '-thin', arch, '-output', out]);
  return readFileSync(out);
}

describe('files', () => {
  test('merge with their slices unchanged, and thin back to the inputs', async () => {
    const { inputs, out } = perArch((path, arch) => executable(path, { archs: [arch] }));
    await merge(inputs.toReversed(), out);
    expect(architectures(out)).toEqual(UNIVERSAL);
    for (const [index, arch] of UNIVERSAL.entries()) {
      await thin(out, { arch: [arch], out: `${out}.${arch}` });
      expect(readFileSync(`${out}.${arch}`).equals(readFileSync(inputs[index]))).toBe(true);
      expect(slice(out, arch).equals(readFileSync(inputs[index]))).toBe(true);
    }
  });

  test('static libraries become one archive per architecture, which a linker takes', async () => {
    const { inputs, out, root } = perArch((path, arch) => {
      run(llvm('clang'), [`--target=${arch}-apple-macos11`, '-xc', '-c', '-', '-o', `${path}.o`], {
        input: 'int f(void) { return 1; }',
      });
      run(llvm('llvm-ar'), ['rcs', path, `${path}.o`]);
    });
    await merge(inputs, out);
    expect(run(llvm('llvm-objdump'), ['--macho', '--universal-headers', out]).match(/align .*/g)).toEqual([
      'align 2^3 (8)',
      'align 2^3 (8)',
    ]);
    const linked = executable(join(root, 'app'), {
      archs: UNIVERSAL,
      source: 'int f(void); int main(void) { return f(); }',
      flags: [out],
    });
    expect(run(llvm('llvm-nm'), ['--arch=all', linked]).match(/T _f/g)).toHaveLength(2);
  });

  test.each([
    ['the same architecture twice', (path) => dylib(path), /different arm64 code/],
    [
      'two platforms of one architecture',
      (path) => dylib(path, { platform: 'ios' }),
      /macos and ios.*\n.*xbin xcframework/,
    ],
    ['different kinds of file', (path) => executable(path, { archs: ['x86_64'] }), /different kinds/],
    ['a text file', (path) => writeFiles(path, { a: 'text' }) && join(path, 'a'), /no Mach-O binary/],
  ])('%s is refused, and nothing is written', async (_, make, message) => {
    const root = scratch();
    await expect(merge([dylib(join(root, 'a')), make(join(root, 'b'))], join(root, 'out'))).rejects.toThrow(message);
    expect(existsSync(join(root, 'out'))).toBe(false);
  });

  test('thin names the architectures that there are', async () => {
    const path = executable(join(scratch(), 'a'));
    await expect(thin(path, { arch: ['x86_64'] })).rejects.toThrow(
      'no x86_64 code; nothing was changed. Choose among arm64.',
    );
    await expect(thin(path, { arch: ['arm46'] })).rejects.toThrow(/Did you mean arm/);
    await expect(thin(path, { arch: [] })).rejects.toThrow('--arch is empty');
    expect(architectures(path)).toEqual(['arm64']);
  });
});

describe('trees', () => {
  test('merge binaries, pass the rest through, and report what only one has', async () => {
    const { inputs, out } = perArch((root, arch) => {
      executable(join(root, 'bin/tool'), { archs: [arch] });
      dylib(join(root, 'lib/libboth.dylib'), { archs: UNIVERSAL });
      writeFiles(root, { 'share/same.txt': 'same', [`share/${arch}.txt`]: '' });
      symlinkSync(join(root, 'bin/tool'), join(root, 'bin/alias'));
    });
    const { merged, unmatched } = await merge(inputs, out);
    expect(merged).toEqual(['bin/tool', 'lib/libboth.dylib']);
    expect(unmatched).toEqual(UNIVERSAL.map((arch, index) => ({ path: `share/${arch}.txt`, inputs: [inputs[index]] })));
    expect(readlinkSync(join(out, 'bin/alias'))).toBe('tool');
    for (const [index, arch] of UNIVERSAL.entries()) {
      expect(
        slice(join(out, 'lib/libboth.dylib'), arch).equals(slice(join(inputs[index], 'lib/libboth.dylib'), arch)),
      ).toBe(true);
    }
    const before = snapshot(out, { times: true });
    await merge(inputs, out);
    expect(snapshot(out, { times: true })).toEqual(before);
  });

  test('a header that differs selects by architecture', async () => {
    const sizes = { x86_64: 16, arm64: 8 };
    const { inputs, out } = perArch((root, arch) =>
      writeFiles(root, { 'include/config.h': `\uFEFF#pragma once\r\n#define SIZE ${sizes[arch]} // end` }),
    );
    await merge(inputs, out);
    const compile = (arch) =>
      attempt(
        llvm('clang'),
        [`--target=${arch}-apple-macos11`, '-xc', '-fsyntax-only', '-Werror', '-I', join(out, 'include'), '-'],
        {
          input: '#include "config.h"\n_Static_assert(SIZE == sizeof(long double), "");',
        },
      );
    for (const arch of UNIVERSAL) expect(compile(arch)).toMatchObject({ status: 0, stderr: '' });
    expect(compile('i386').stderr).toContain('installed for arm64, x86_64 only');
  });

  test("a tree without binaries takes its architecture from its folder's name, or the error asks for one", async () => {
    const root = scratch();
    const tree = (name) => writeFiles(join(root, name), { 'include/config.h': `#define FROM "${name}"\n` });
    await merge([tree('stage-AArch64'), tree('osx_x64')], join(root, 'out'));
    const expand = (arch) =>
      run(llvm('clang'), [`--target=${arch}-apple-macos11`, '-E', '-P', '-I', join(root, 'out/include'), '-'], {
        input: '#include "config.h"\nFROM',
      }).trim();
    expect(UNIVERSAL.map(expand)).toEqual(['"osx_x64"', '"stage-AArch64"']);
    await expect(merge([tree('stage-arm64'), tree('intel')], join(root, 'out'))).rejects.toThrow(
      `no Mach-O file tells that of ${join(root, 'intel')}, nor a name like stage-arm64`,
    );
  });

  test('a thinned copy has no link into the original, and no record of its build', async () => {
    const root = scratch();
    const original = writeFiles(join(root, 'fat'), { '.xbin-build': '{}' });
    symlinkSync(executable(join(original, 'bin/tool'), { archs: UNIVERSAL }), join(original, 'bin/alias'));
    const { path } = await thin(original, { arch: ['arm64'], out: join(root, 'thin') });
    expect(architectures(join(path, 'bin/alias'))).toEqual(['arm64']);
    expect(Object.keys(snapshot(path))).toEqual(['bin', 'bin/alias', 'bin/tool']);
  });

  test('a binary that has one architecture in every tree gets a warning', async () => {
    const helper = executable(join(scratch(), 'helper'));
    const { inputs, out } = perArch((root, arch) => {
      executable(join(root, 'tool'), { archs: [arch] });
      copyFileSync(helper, join(root, 'helper'));
    });
    const { warnings } = await merge(inputs, out);
    expect(warnings).toEqual(['helper has no x86_64 code in any input. Check how it was built.']);
  });

  test('a framework that cannot be sealed gets a warning', async () => {
    const { inputs, out } = perArch((root, arch) => {
      framework(join(root, 'Kit.framework'), { archs: [arch] });
      writeFiles(root, { 'Kit.framework/Resources/Info.plist': Buffer.from(plistOf({ Author: 'Zoë' }), 'latin1') });
    });
    const { warnings } = await merge(inputs, out);
    expect(warnings).toEqual([expect.stringMatching(/Info\.plist: line 4 has the byte 0xeb.*Save it as UTF-8/)]);
  });

  test('other differences are errors that show the diff, until a side is preferred', async () => {
    const { inputs, out } = perArch((root, arch) =>
      writeFiles(root, { 'a.json': `{\n"cpu": "${arch}"\n}\n`, 'b.bin': `\0${arch}` }),
    );
    const { message } = await merge(inputs, out).catch((error) => error);
    expect(message).toMatch(
      /2 faults; nothing was merged[\s\S]*-"cpu": "x86_64"\n\s*\+"cpu": "arm64"[\s\S]*b\.bin: 7 bytes[\s\S]*--prefer/,
    );
    expect(existsSync(out)).toBe(false);
    await merge(inputs, out, { prefer: 'aarch64' });
    expect(snapshot(out)).toEqual(snapshot(inputs[1]));
  });

  test('signed apps are sealed again after a merge and after a thin', async () => {
    const { inputs, root } = perArch((folder, arch) => {
      app(join(folder, 'My.app'), { archs: [arch], needs: ['@loader_path/../Frameworks/liba.dylib'] });
      dylib(join(folder, 'My.app/Contents/Frameworks/liba.dylib'), { archs: [arch], id: '@rpath/liba.dylib' });
      copyFileSync(
        join(folder, 'My.app/Contents/Frameworks/liba.dylib'),
        join(writeFiles(folder, { 'My.app/Contents/Resources/r': '' }), 'My.app/Contents/Resources/copy'),
      );
    });
    const apps = inputs.map((input) => join(input, 'My.app'));
    for (const path of apps) await sign(path);
    const out = join(root, 'My.app');
    await merge(apps, out);
    expectSoundBundle(out);
    expect((await verify(out, { arch: UNIVERSAL })).faults).toEqual([]);
    await thin(out, { arch: ['x86_64'] });
    expectSoundBundle(out);
    expect(await verify(out)).toMatchObject({ ok: true, archs: ['x86_64'] });
  });
});

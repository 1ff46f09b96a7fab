import { appendFileSync, chmodSync, copyFileSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { writeElf } from '../../src/formats/elf/edit/edit.js';
import { readElf } from '../../src/formats/elf/read.js';
import { inspect } from '../../src/index.js';
import { dynamicNames, program, readelfWarnings, sharedLibrary } from '../support/elf.js';
import { scratch, writeFiles } from '../support/files.js';
import { run } from '../support/run.js';
import { llvm } from '../support/tools.js';

const LONG = `$ORIGIN/${'long/'.repeat(60)}:$ORIGIN`;

function edit(path, change, out = `${path}.edited`) {
  const elf = readElf(path);
  writeElf(out, elf, { ...elf.names, ...change });
  chmodSync(out, 0o755);
  return out;
}

const buildId = (path) => /Build ID: (\w+)/.exec(run('readelf', ['-n', path]))?.[1];
const lld = ['-fuse-ld=lld', `-B${llvm('')}`];

describe('a search path that has no room and no entry', () => {
  test.each([
    ['PIE', []],
    ['non-PIE', ['-no-pie']],
    ['non-PIE with a large bss', ['-no-pie', '-DLARGE']],
    ['lld, whose dynamic section has no spare entry', lld],
    ['lld, non-PIE', [...lld, '-no-pie']],
    ['gold', ['-fuse-ld=gold']],
    ['one segment for headers and code, with 2 MiB pages', ['-Wl,-z,noseparate-code,-z,max-page-size=0x200000']],
  ])('%s runs, reads cleanly, and survives both strips', (_, flags) => {
    const folder = scratch();
    const extra = '#ifdef LARGE\nchar large[1 << 28];\n#endif';
    const path = program(join(folder, 'app'), {
      needs: [sharedLibrary(join(folder, 'liba.so'), { value: 7 })],
      flags: [...flags, '-Wl,--build-id'],
      extra,
    });
    const edited = edit(path, { rpath: LONG });
    expect(dynamicNames(edited)).toEqual(['NEEDED liba.so', `RPATH ${LONG}`]);
    expect(run(edited)).toBe('7\n');
    expect(readelfWarnings(edited)).toEqual(readelfWarnings(path));
    expect(buildId(edited)).toBe(buildId(path));
    expect(statSync(edited).size).toBeLessThan(statSync(path).size + 8192);
    const code = (file) => run('readelf', ['-x', '.text', '-x', '.data', file]);
    expect(code(edited)).toBe(code(path));
    for (const [index, strip] of ['strip', llvm('llvm-strip')].entries()) {
      run(strip, ['-o', `${path}.${index}`, edited]);
      expect(run(`${path}.${index}`)).toBe('7\n');
    }
    expect(run(edit(edited, { rpath: `${LONG}:${LONG}` }))).toBe('7\n');
  });

  test('a file without section headers', () => {
    const folder = scratch();
    const path = program(join(folder, 'app'), { needs: [sharedLibrary(join(folder, 'liba.so'))] });
    run(llvm('llvm-objcopy'), ['--strip-sections', path]);
    expect(run(edit(path, { rpath: LONG }))).toBe('1\n');
  });

  test('a file with code right behind its program headers', () => {
    const folder = scratch();
    const script =
      'SECTIONS { . = 0x400000 + SIZEOF_HEADERS; .early : { *(.early) } .interp : { *(.interp) } .text : { *(.text*) } . = ALIGN(4096); .data : { *(.data*) } }';
    writeFiles(folder, { 'layout.ld': script });
    const extra = '__attribute__((used, section(".early"))) const char early[100] = "stays";';
    const path = program(join(folder, 'app'), {
      needs: [sharedLibrary(join(folder, 'liba.so'))],
      extra,
      flags: [...lld, '-no-pie', '-Wl,-z,norelro', '-T', join(folder, 'layout.ld')],
    });
    const edited = edit(path, { rpath: LONG });
    expect(readElf(edited).phoff).toBeGreaterThan(statSync(path).size - 1);
    expect(run(edited)).toBe('1\n');
    expect(run('readelf', ['-p', '.early', edited])).toContain('stays');
  });

  test('appended data stays at its offset and at the end', () => {
    const path = program(join(scratch(), 'app'));
    const { size } = statSync(path);
    appendFileSync(path, 'a payload with a trailer');
    const bytes = readFileSync(edit(path, { rpath: LONG }), 'latin1');
    expect([bytes.slice(size, size + 24), bytes.slice(-24)]).toEqual([
      'a payload with a trailer',
      'a payload with a trailer',
    ]);
    expect(run(`${path}.edited`)).toBe('0\n');
  });

  test.each([
    ['i686-linux-gnu', 'i686'],
    ['armv7-linux-gnueabihf', 'armv7'],
    ['powerpc-linux-gnu', 'powerpc'],
    ['mips-linux-gnu', 'mips'],
    ['powerpc64-linux-gnu', 'powerpc64'],
    ['riscv64-linux-gnu', 'riscv64'],
  ])('a library for %s', async (target, arch) => {
    const folder = scratch();
    const options = { cc: [llvm('clang'), `--target=${target}`, '-fuse-ld=lld', '-nostdlib'] };
    const path = sharedLibrary(join(folder, 'liba.so'), {
      ...options,
      needs: [sharedLibrary(join(folder, 'libb.so'), options)],
    });
    const edited = edit(path, { soname: 'libnew-and-longer.so', needed: ['libb-renamed.so'], runpath: LONG });
    expect(dynamicNames(edited).sort()).toEqual([
      'NEEDED libb-renamed.so',
      `RUNPATH ${LONG}`,
      'SONAME libnew-and-longer.so',
    ]);
    expect(readelfWarnings(edited)).toEqual(readelfWarnings(path));
    expect(run('readelf', ['--dyn-syms', edited])).toBe(run('readelf', ['--dyn-syms', path]));
    expect((await inspect([edited])).files[0].slices).toMatchObject([{ arch, type: 'library' }]);
  });
});

describe('an edit that fits', () => {
  test('changes no size, and leaves no trace of the old path', () => {
    const path = program(join(scratch(), 'app'), { runpath: '/home/someone/build/folder' });
    const edited = edit(path, { runpath: undefined, rpath: '$ORIGIN' });
    expect(dynamicNames(edited)).toEqual(['RPATH $ORIGIN']);
    expect(statSync(edited).size).toBe(statSync(path).size);
    expect(readFileSync(edited).includes('build/folder')).toBe(false);
  });

  test('spares a symbol that shares the end of the old path', () => {
    const folder = scratch();
    const needs = [sharedLibrary(join(folder, 'libtail.so'), { value: 5 })];
    const path = program(join(folder, 'app'), { needs, runpath: '/opt/x/libtail' });
    expect(run('readelf', ['-p', '.dynstr', path])).not.toMatch(/] {2}libtail\n/);
    expect(run(edit(path, { runpath: '$ORIGIN/./././' }))).toBe('5\n');
  });

  test('renames the version need along with the library', () => {
    const folder = writeFiles(scratch(), { map: 'V1 { global: *; };' });
    const library = sharedLibrary(join(folder, 'dir/libv.so'), {
      soname: false,
      flags: [`-Wl,--version-script=${folder}/map`],
    });
    copyFileSync(library, join(folder, 'libv-renamed.so'));
    const path = program(join(folder, 'app'), { needs: [library] });
    const edited = edit(path, { needed: ['libv-renamed.so', 'libc.so.6'], rpath: '$ORIGIN' });
    expect(run('readelf', ['-V', edited])).toContain('File: libv-renamed.so');
    expect(run(edited)).toBe('1\n');
  });
});

test('a file that is cut short is an error that names it', () => {
  const path = program(join(scratch(), 'cut'));
  writeFileSync(path, readFileSync(path).subarray(0, 3000));
  expect(() => readElf(path)).toThrow(/cut: a segment .* runs past the end/);
});

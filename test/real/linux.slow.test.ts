import { chmodSync, copyFileSync, lstatSync, mkdirSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { writeElf } from '../../src/formats/elf/edit/edit.js';
import { fixup } from '../../src/index.js';
import { readElfImages } from '../../src/loader/elf/image.js';
import { readelfWarnings, runIsolated, sharedLibrary } from '../support/elf.js';
import { scratch, writeFiles } from '../support/files.js';
import { attempt, run } from '../support/run.js';
import { llvm } from '../support/tools.js';

test("Debian's ffmpeg encodes a second of video in a root that holds only glibc and the bundle", async () => {
  const [bundle, work] = [join(scratch(), 'ffmpeg'), scratch()];
  const { steps } = await fixup('/usr/bin/ffmpeg', { out: bundle, include: ['*'] });
  expect(steps.length).toBeGreaterThan(150);
  expect(steps.filter(({ edits }) => edits.length > 0).length).toBeLessThan(5);
  runIsolated(
    bundle,
    ['bin/ffmpeg', '-f', 'lavfi', '-i', 'testsrc=duration=1:size=160x120', '-c:v', 'libx264', '/work/out.mp4'],
    { work },
  );
  expect(
    run('ffprobe', [
      '-v',
      'error',
      '-show_entries',
      'stream=codec_name,duration',
      '-of',
      'csv=p=0',
      join(work, 'out.mp4'),
    ]),
  ).toBe('h264,1.000000\n');
});

test('an aarch64 C++ bundle, resolved from a sysroot, runs under QEMU', async () => {
  const root = scratch();
  const sysroot = '/usr/aarch64-linux-gnu';
  const library = sharedLibrary(join(root, 'deps/liba.so'), { cc: ['aarch64-linux-gnu-gcc'], value: 42 });
  const input =
    '#include <iostream>\nextern "C" int liba();\nint main() { try { throw liba(); } catch (int n) { std::cout << n; } }';
  run('aarch64-linux-gnu-g++', ['-xc++', '-', '-xnone', library, '-o', join(root, 'app')], { input });
  await fixup(join(root, 'app'), { out: join(root, 'dist'), sysroot, search: [join(root, 'deps')], strip: true });
  expect(readdirSync(join(root, 'dist/lib'))).toEqual(['liba.so', 'libgcc_s.so.1', 'libstdc++.so.6']);
  mkdirSync(join(root, 'glibc/lib'), { recursive: true });
  for (const name of ['ld-linux-aarch64.so.1', 'libc.so.6', 'libm.so.6'])
    copyFileSync(join(sysroot, 'lib', name), join(root, 'glibc/lib', name));
  rmSync(join(root, 'deps'), { recursive: true });
  renameSync(join(root, 'dist'), join(root, 'moved'));
  expect(run('qemu-aarch64', ['-L', join(root, 'glibc'), join(root, 'moved/bin/app')])).toBe('42');
});

/** The file with a search path that no file has room for, and what both strips make of that. */
function lengthened(image, folder) {
  const { names } = image.elf;
  const kind = names.runpath === undefined ? 'rpath' : 'runpath';
  const edited = join(folder, basename(image.path));
  writeElf(edited, image.elf, { ...names, [kind]: [...image.searchPaths, `/${'no-room/'.repeat(40)}`].join(':') });
  chmodSync(edited, 0o755);
  return [
    edited,
    ...['strip', llvm('llvm-strip')].map(
      (strip, index) => run(strip, ['-o', `${edited}.${index}`, edited]) || `${edited}.${index}`,
    ),
  ];
}

test("over 200 of the system's programs and libraries take a longer rpath", () => {
  const folder = scratch();
  const sample = (home, wanted, amount) => {
    const files = readdirSync(home)
      .map((name) => join(home, name))
      .filter((path) => lstatSync(path).isFile() && lstatSync(path).size < 8 << 20);
    const images = files
      .flatMap(readElfImages)
      .filter((image) => wanted(image) && image.needs.length > 0 && !image.searchPaths.join().includes('$'));
    const taken = Math.min(amount, images.length);
    return Array.from({ length: taken }, (_, index) => images[Math.floor((index * images.length) / taken)]);
  };
  const nonPie = sample('/usr/bin', ({ elf }) => elf.type === 2, 20);
  const images = [
    ...nonPie,
    ...sample('/usr/bin', ({ elf }) => elf.type === 3, 110),
    ...sample('/usr/lib/x86_64-linux-gnu', ({ id }) => id, 100),
  ];
  expect(nonPie.length).toBeGreaterThan(3);
  expect(images.length).toBeGreaterThanOrEqual(200);
  // The loader maps and relocates each file, and runs none of its code.
  const env = { LD_TRACE_LOADED_OBJECTS: '1', LD_BIND_NOW: '1', LD_WARN: '1' };
  const loaded = (path) => {
    const { status, stdout, stderr } = attempt('/lib64/ld-linux-x86-64.so.2', [path], { env });
    return `${status} ${stdout}${stderr}`.replaceAll(path, '').replace(/0x\w+/g, '');
  };
  for (const image of images) {
    const files = lengthened(image, folder);
    expect(readelfWarnings(image.path), image.path).toEqual(expect.arrayContaining(readelfWarnings(files[0])));
    expect(files.map(loaded), image.path).toEqual(Array(3).fill(loaded(image.path)));
    for (const file of files) rmSync(file);
  }
});

test.each([
  ['exe', 'internal'],
  ['pie', 'internal'],
  ['exe', 'external'],
])('a Go program (%s, %s linker) takes a longer rpath and runs', (buildmode, linkmode) => {
  const folder = writeFiles(scratch(), {
    'main.go':
      'package main\nimport ("fmt"; "os/user")\nfunc main() { u, _ := user.LookupId("0"); fmt.Print(u.Username) }\n',
  });
  const env = { CGO_ENABLED: '1', GOCACHE: join(process.env.XBIN_TEST_SCRATCH, 'go'), GOFLAGS: '', GOPROXY: 'off' };
  run('go', ['build', `-buildmode=${buildmode}`, `-ldflags=-linkmode=${linkmode}`, '-o', 'app', 'main.go'], {
    cwd: folder,
    env,
  });
  const files = lengthened(readElfImages(join(folder, 'app'))[0], scratch());
  expect(files.map((file) => run(file))).toEqual(['root', 'root', 'root']);
  expect(readelfWarnings(files[0])).toEqual(readelfWarnings(join(folder, 'app')));
  expect(run('go', ['tool', 'buildid', files[0]], { env })).toBe(
    run('go', ['tool', 'buildid', join(folder, 'app')], { env }),
  );
});

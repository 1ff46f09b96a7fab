import { chmodSync, readFileSync, renameSync, symlinkSync } from 'node:fs';
import { join, normalize } from 'node:path';
import { expect, test } from 'vitest';
import { merge } from '../../src/index.js';
import { scratch, snapshot, writeFiles } from '../support/files.js';
import { run } from '../support/run.js';

const CPUS = { arm64: 'aarch64', x86_64: 'x86_64', armv7: 'arm' };

/** Merges a tree for each architecture, and moves the result to a folder with a space in its name. */
async function mergedAndMoved(filesOf, archs = ['arm64', 'x86_64']) {
  const root = scratch('préfix (1)');
  const inputs = archs.map((arch) => writeFiles(join(root, arch), filesOf(join(root, arch), arch)));
  const before = inputs.map((input) => snapshot(input));
  const result = await merge(inputs, join(root, 'out'));
  expect(inputs.map((input) => snapshot(input))).toEqual(before);
  const moved = join(scratch(), 'new place');
  renameSync(result.path, moved);
  return { moved, result };
}

/** The flags as a shell splits them, with their paths normalised. */
function pkgConfig(prefix, ...args) {
  const env = { PKG_CONFIG_LIBDIR: join(prefix, 'lib/pkgconfig') };
  const words = run('pkg-config', args, { env }).match(/(\\.|\S)+/g);
  return words.map((word) => normalize(word.replace(/\\(.)/g, '$1')));
}

function findPackage(prefix, code, variables = []) {
  const project = writeFiles(scratch(), {
    'CMakeLists.txt': `cmake_minimum_required(VERSION 3.21)\nproject(user NONE)\n${code}\nfile(WRITE found "\${found}")`,
  });
  run('cmake', ['-S', project, '-B', join(project, 'build'), `-DCMAKE_PREFIX_PATH=${prefix}`, ...variables]);
  return readFileSync(join(project, 'found'), 'utf8');
}

const pc = (variables, libs = '-L${libdir} -lz', cflags = '-I${prefix}/include') =>
  `${variables}\nName: z\nDescription: z\nVersion: 1\nLibs: ${libs}\nCflags: ${cflags}\n`;

test.each([
  ['its staging folder', (root) => pc(`prefix=${root}\nlibdir=${root}/lib`)],
  ['an escaped path', (root) => pc(`prefix=${root.replace(/[ ()]/g, '\\$&')}\nlibdir=\${prefix}/lib`)],
  ['quoted paths', (root) => pc(`prefix="${root}"`, `-L"${root}/lib" -lz`)],
  ['quoted variables', () => pc('prefix=/opt/z\nlibdir=${prefix}/lib', '"-L${libdir}" -lz', '-I"${prefix}/include"')],
  ['its prefix after a byte-order mark', () => `\uFEFF${pc('prefix=/opt/z\nlibdir=/opt/z/lib')}`],
  [
    'other line ends for each architecture',
    (_, arch) => pc('prefix=/opt/z\nlibdir=/opt/z/lib').replaceAll('\n', arch === 'arm64' ? '\r\n' : '\n'),
  ],
  ['a prefix that it never was at', () => pc('prefix=/opt/z/\nlibdir=/opt/z/lib')],
  ['another prefix for each architecture', (_, arch) => pc(`prefix=/ci/${arch}`, `-L/ci/${arch}/lib -lz`)],
  ['CRLF line ends', () => pc('prefix=/opt/z\nlibdir=/opt/z/lib').replaceAll('\n', '\r\n')],
  [
    'its architecture',
    (_, arch) =>
      pc(
        `# built on ${arch}\nprefix=/opt/z\narch=${arch}\nhost=${CPUS[arch]}-apple-darwin2${arch.length}`,
        `-arch ${arch} -L\${prefix}/lib -lz`,
        `-I\${prefix}/include --target=${arch}-apple-macos11`,
      ),
  ],
])('a .pc file that names %s works after a move', async (_, text) => {
  const { moved, result } = await mergedAndMoved((root, arch) => ({ 'lib/pkgconfig/z.pc': text(root, arch) }));
  expect(result.relocated).toEqual(['lib/pkgconfig/z.pc']);
  expect(pkgConfig(moved, '--cflags', '--libs', 'z')).toEqual([`-I${moved}/include`, `-L${moved}/lib`, '-lz']);
});

test('paths of other packages stay, also below a shared prefix in a DESTDIR tree', async () => {
  const others = '-L/usr/local/opt/ssl/lib -L/usr/locale/lib -L/sdk/usr/local/lib';
  const { moved } = await mergedAndMoved(() => ({
    'usr/local/lib/pkgconfig/z.pc': pc('prefix=/usr/local', `-L/usr/local/lib ${others}`, '-I/usr/local/include/z'),
    'usr/local/lib/pkgconfig/system.pc': pc('prefix=/usr', '', '-I${prefix}/include/libxml2'),
    'usr/local/include/z/z.h': '',
  }));
  const prefix = join(moved, 'usr/local');
  expect(pkgConfig(prefix, '--cflags', '--libs', 'z').join(' ')).toBe(
    `-I${prefix}/include/z -L${prefix}/lib ${others}`,
  );
  expect(pkgConfig(prefix, '--cflags', 'system')).toEqual(['-I/usr/include/libxml2']);
});

test('a letter outside ASCII neither starts nor ends a path', async () => {
  const { moved } = await mergedAndMoved(() => ({
    'lib/pkgconfig/z.pc': pc('prefix=/usr/local\nother=/voilà/usr/local\nown=/usr/local/share/café'),
    'share/café/a': '',
  }));
  const text = readFileSync(join(moved, 'lib/pkgconfig/z.pc'), 'utf8');
  expect(text).toContain('\nother=/voilà/usr/local\nown=${pcfiledir}/../../share/café\n');
});

test('a variable with a bare space keeps the quotes around it', async () => {
  const { moved } = await mergedAndMoved(() => ({
    'lib/pkgconfig/z.pc': pc('prefix=/opt/z\nsdk=/my sdk\nheaders=${sdk}/include', '-lz', '-I"${headers}"'),
  }));
  expect(pkgConfig(moved, '--cflags', 'z')).toEqual(['-I/my sdk/include']);
});

test('a folder that only looks like a prefix keeps the one above it', async () => {
  const { moved } = await mergedAndMoved(() => ({
    'lib/pkgconfig/z.pc': pc('prefix=/opt/z'),
    'libexec/y/lib/pkgconfig/y.pc': pc('prefix=/opt/z'),
  }));
  expect(pkgConfig(join(moved, 'libexec/y'), '--cflags', 'y')).toEqual([`-I${moved}/include`]);
});

test.each([
  ['a definition', (arch) => pc('', '-lz', `-DCPU=${arch}`)],
  ['a library', (arch) => pc('', `-lz-${arch}`)],
  ['a folder named by a triple', (arch) => pc('', `-L/opt/${CPUS[arch]}-apple-darwin`)],
  ['a variable that is used', (arch) => pc(`cpu=${arch}`, '-lz', '-I/opt/${cpu}')],
])('.pc files that differ in %s are an error that shows it', async (_, text) => {
  const merging = mergedAndMoved((root, arch) => ({ 'lib/pkgconfig/z.pc': `prefix=${root}\n${text(arch)}` }));
  await expect(merging).rejects.toThrow(/--- .*arm64\/lib\/pkgconfig\/z\.pc[\s\S]*\n +\+.*x86_64/);
});

test('find_package takes CMake files with absolute paths after a move, from macros too', async () => {
  const { moved } = await mergedAndMoved((root) => ({
    'lib/cmake/z/zConfig.cmake': `\uFEFFinclude("${root}/share/y/more.cmake")
      set(z_INCLUDE_DIRS "${root}/include;/opt/other/include")
      macro(z_tool out)\n set(\${out} "${root}/bin/tool")\nendmacro()`,
    'share/y/more.cmake': `set(y_DATA "${root}/share/y")`,
  }));
  const code = 'find_package(z REQUIRED)\nz_tool(tool)\nset(found ${z_INCLUDE_DIRS} ${y_DATA} ${tool})';
  expect(findPackage(moved, code)).toBe(`${moved}/include;/opt/other/include;${moved}/share/y;${moved}/bin/tool`);
});

test('a CMake file and a script with a byte-order mark and carriage returns work after a move', async () => {
  const { moved } = await mergedAndMoved(() => ({
    'z/lib/cmake/z/zConfig.cmake': '\uFEFFset(_IMPORT_PREFIX "/opt/z")\r\nset(found "/opt/z/include")\r\n',
    'y/bin/y-config': '\uFEFF#!/bin/sh\rexport prefix=/opt/y\r\necho "$prefix"\r\n',
  }));
  expect(findPackage(join(moved, 'z'), 'find_package(z REQUIRED)')).toBe(`${moved}/z/include`);
  expect(run('sh', [join(moved, 'y/bin/y-config')])).toBe(`${moved}/y\n`);
});

test("CMake's version file serves both pointer sizes of a merge", async () => {
  const versionFile = (size) => {
    const folder = writeFiles(scratch(), {
      'write.cmake': `include(CMakePackageConfigHelpers)\nset(CMAKE_SIZEOF_VOID_P ${size})
        write_basic_package_version_file(version VERSION 1.2 COMPATIBILITY SameMajorVersion)`,
    });
    run('cmake', ['-P', 'write.cmake'], { cwd: folder });
    return readFileSync(join(folder, 'version'));
  };
  const { moved } = await mergedAndMoved(
    (_, arch) => ({
      'lib/cmake/z/zConfig.cmake': '',
      'lib/cmake/z/zConfigVersion.cmake': versionFile(arch === 'armv7' ? 4 : 8),
    }),
    ['arm64', 'armv7'],
  );
  const code = 'find_package(z 1.1 REQUIRED)\nset(found ${z_VERSION})';
  for (const size of [4, 8]) expect(findPackage(moved, code, [`-DCMAKE_SIZEOF_VOID_P=${size}`])).toBe('1.2');
});

test('a -config script answers with its new place, in any quoting and through a link', async () => {
  const { moved } = await mergedAndMoved((_, arch) => ({
    'bin/z-config': `#!/bin/sh\nprefix='/ci/${arch}'\nlibdir=/ci/${arch}/lib # it's here
      echo "$prefix" "$libdir" "-I/ci/${arch}/include" '-L/ci/${arch}/lib -lz' "it's /ci/${arch}"
      echo "'--host=${CPUS[arch]}-apple-darwin' 'CC=/tools/${CPUS[arch]}-apple-darwin-cc'"`,
  }));
  chmodSync(join(moved, 'bin/z-config'), 0o755);
  const links = scratch();
  symlinkSync(join(moved, 'bin/z-config'), join(links, 'far'));
  symlinkSync('far', join(links, 'near'));
  expect(run('./near', [], { cwd: links }).split('\n')).toEqual([
    `${moved} ${moved}/lib -I${moved}/include -L${moved}/lib -lz it's ${moved}`,
    "'--host=universal-apple-darwin' 'CC=/tools/universal-apple-darwin-cc'",
    '',
  ]);

  const again = await merge([moved], join(scratch(), 'again'));
  expect(snapshot(again.path)).toEqual(snapshot(moved));
});

test('a .la file names no folder that a move would leave behind', async () => {
  const { moved } = await mergedAndMoved((_, arch) => ({
    'lib/libz.la': `dependency_libs=' -L/ci/${arch}/lib /ci/${arch}/lib/liby.la -L/deps/${arch} /deps/${arch}/libx.la -L/both -lm'\nlibdir='/ci/${arch}/lib'\n`,
  }));
  expect(readFileSync(join(moved, 'lib/libz.la'), 'utf8')).toBe(
    "dependency_libs=' -ly -lx -L/both -lm'\nlibdir='/xbin-prefix/lib'\n",
  );
});

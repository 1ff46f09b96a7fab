// Away from Debian nothing installs the tools, so the test files that need an absent one are left out.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isOnPath, llvmFolder, root } from './paths.mjs';

const programs = (sign, ...names) => ({ name: names.join(', '), sign, isHere: () => names.every(isOnPath) });

/** What a test file needs, by a sign of it in the file's text. */
const NEEDS = [
  { name: 'Linux', sign: /support\/elf\.js|'gcc'|'ldd'|\/proc\/|\.so\b/, isHere: () => process.platform === 'linux' },
  {
    name: "Debian's packages and paths",
    sign: /'\/usr\/(bin|lib|share|aarch64|x86_64)|dpkg|[Qq]t[56]|gtk|ffmpeg/,
    isHere: () => false,
  },
  {
    name: 'LLVM with lld (set XBIN_TEST_LLVM)',
    sign: /support\/(apple|examples)|\bllvm\(|'clang'/,
    isHere: () => ['clang', 'ld64.lld', 'llvm-otool'].every((name) => existsSync(join(llvmFolder, name))),
  },
  programs(/cmake/i, 'cmake', 'ninja'),
  programs(/meson/i, 'meson', 'ninja'),
  programs(/autoreconf|configure\.ac|third-party/, 'autoreconf', 'libtoolize'),
  programs(/wine|mingw|windows-x86_64/i, 'wine', 'x86_64-w64-mingw32-g++'),
  programs(/aarch64/, 'aarch64-linux-gnu-g++', 'qemu-aarch64'),
  programs(/musl/, 'musl-gcc'),
  programs(/runIsolated|bwrap/, 'bwrap'),
  programs(/\.dmg/, 'xorriso', '7zz', 'dmg2img'),
  programs(/AppImage/, 'mksquashfs'),
  ...['go', 'dot', 'ccache', 'distcc', 'bsdtar', 'plistutil', 'osslsigncode', 'makensis', 'strace'].map((name) =>
    programs(new RegExp(`'${name}'`), name),
  ),
];

/** The test files that this machine cannot run, each with what it lacks. */
export function leftOutTests() {
  const absent = NEEDS.filter(({ isHere }) => !isHere());
  const files = readdirSync(join(root, 'test'), { recursive: true }).filter((name) => name.endsWith('.test.ts'));
  return files.sort().flatMap((name) => {
    const text = readFileSync(join(root, 'test', name), 'utf8');
    const lacks = absent.filter(({ sign }) => sign.test(text)).map((need) => need.name);
    return lacks.length > 0 ? { file: `test/${name}`, lacks } : [];
  });
}

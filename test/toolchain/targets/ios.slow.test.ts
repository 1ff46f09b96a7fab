import { join } from 'node:path';
import { expect, test } from 'vitest';
import { architectures } from '../../support/apple.js';
import { scratch, writeFiles } from '../../support/files.js';
import { attemptXbin, run } from '../../support/run.js';
import { llvm } from '../../support/tools.js';
import { buildWithCmake, generateWith, inShell, standInXcode } from '../support.js';
import { appleSdk } from '../sysroots.js';

const device = () => appleSdk('iPhoneOS17.0.sdk', 'armv7-ios, armv7s-ios, arm64-ios');
// CMake would refuse this name.
const simulator = () => appleSdk('sim', 'i386-ios-simulator, x86_64-ios-simulator, arm64-ios-simulator');
const headers = (path, arch) => run(llvm('llvm-objdump'), ['--macho', `--arch=${arch}`, '--private-headers', path]);

const project = (targets) =>
  writeFiles(scratch(), {
    'CMakeLists.txt': `cmake_minimum_required(VERSION 3.21)
project(Phone C ASM)
add_library(fixed STATIC size.c plain.s)
target_compile_definitions(fixed PRIVATE SIZE=\${CMAKE_SIZEOF_VOID_P})
install(TARGETS fixed DESTINATION lib)
${targets}`,
    'size.c': '_Static_assert(sizeof(void *) == SIZE, "one configure for each slice");\nint size = SIZE;\n',
    'plain.s': '.data\n.globl _plain\n_plain: .long 1\n',
    'main.c': '#include <stdio.h>\nextern int plain;\nint main(void) { return puts("") + plain; }\n',
  });

function install(source, folder) {
  const prefix = scratch();
  run('cmake', ['--install', buildWithCmake(source, folder), '--prefix', prefix]);
  return prefix;
}

test('the simulator is named when compiling, assembling and linking', () => {
  const folder = generateWith('ios-simulator-universal', ['--sysroot', device(), '--sysroot', simulator()]);
  const program = 'add_executable(tool main.c)\ntarget_link_libraries(tool fixed m)\ninstall(TARGETS tool RUNTIME)\n';
  const prefix = install(project(program), folder);
  for (const [arch, minOs] of Object.entries({ arm64: '14.0', x86_64: '13.0' })) {
    const platforms = (path) => headers(join(prefix, path), arch).match(/platform \w+/g);
    expect(platforms('lib/libfixed.a')).toEqual(['platform iossimulator', 'platform iossimulator']);
    expect(platforms('bin/tool')).toEqual(['platform iossimulator']);
    expect(headers(join(prefix, 'bin/tool'), arch)).toContain(`minos ${minOs}`);
  }
});

test('one archive holds the old 32-bit slices, the device and the simulator, each from its own SDK', () => {
  const sdks = [device(), simulator()];
  const folder = scratch();
  const flags = ['--archs=arm64,armv7,i386', ...sdks.map((sdk) => `--sysroot=${sdk}`), '--out', folder, '--json'];
  const { stdout, stderr } = attemptXbin(['toolchain', 'ios-universal', ...flags]);
  expect(JSON.parse(stdout).slices).toMatchObject([
    { arch: 'arm64', minOs: '13.0', sysroot: sdks[0] },
    { arch: 'armv7', minOs: '10.0', sysroot: sdks[0] },
    { arch: 'i386', minOs: '10.0', sysroot: sdks[1] },
  ]);
  expect(stderr).toContain('lld cannot link for ios-armv7');
  const archive = join(install(project(''), folder), 'lib/libfixed.a');
  expect(architectures(archive).sort()).toEqual(['arm64', 'armv7', 'i386']);
  expect(headers(archive, 'arm64')).toMatch(/platform ios\n/);
  expect(headers(archive, 'armv7')).toMatch(/LC_VERSION_MIN_IPHONEOS.*version 10.0/s);
});

test('a stand-in for Xcode is asked for the SDK of each slice', () => {
  const [cwd, out] = [project(''), scratch()];
  const attempt = (sdks) =>
    attemptXbin(['toolchain', 'ios-universal', '--archs=arm64,x86_64', '--compiler=xcode', '--out', out], {
      env: { PATH: standInXcode('14.0', sdks) },
    });
  expect(attempt({ iphoneos: device() }).stderr).toContain('xcrun finds no iOS simulator SDK');
  expect(attempt({ iphoneos: device(), iphonesimulator: simulator() }).status).toBe(0);
  inShell(out, 'aarch64-apple-darwin-cc main.c plain.s -o a && x86_64-apple-darwin-cc main.c plain.s -o b', { cwd });
  expect(headers(join(cwd, 'a'), 'arm64')).toMatch(/platform ios\n/);
  expect(headers(join(cwd, 'b'), 'x86_64')).toContain('platform iossimulator');
});

test.each(['clang', 'zig'])('%s links for the device against a minimal SDK', (compiler) => {
  const cwd = project('');
  const folder = generateWith('arm64-apple-ios15', ['--compiler', compiler, '--sysroot', device()]);
  inShell(folder, '$CC main.c plain.s -lm -lpthread -ldl -lc -o tool', { cwd });
  expect(headers(join(cwd, 'tool'), 'arm64')).toMatch(/platform ios\n.*minos 15.0/s);
});

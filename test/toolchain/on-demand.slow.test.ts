// A toolchain that a build has made for itself follows an update of its compiler or SDK.
import { chmodSync, renameSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { macosSdk } from '../support/apple.js';
import { scratch, writeFiles } from '../support/files.js';
import { run, xbin } from '../support/run.js';
import { llvm } from '../support/tools.js';

/** A stand-in for Xcode, whose xcrun names the SDK with its version. */
function withXcode() {
  const cwd = scratch('xcode');
  writeFiles(cwd, {
    'bin/apple-clang': `#!/bin/sh\nexec ${llvm('clang')} -Qunused-arguments -fuse-ld=lld "$@"\n`,
    'bin/xcrun': `#!/bin/sh
      case "$*" in
        *--show-sdk-path) echo ${cwd}/MacOSX1*.sdk ;;
        *--show-sdk-version) echo 15.2 ;;
        *'--find clang') echo ${cwd}/bin/apple-clang ;;
        *'--find ld') echo ${llvm('ld64.lld')} ;;
        *--find*) command -v "${llvm('llvm-')}$(echo "$4" | tr _ -)" ;;
      esac\n`,
    'main.c': '#include <stdio.h>\nint main(void) { return puts("hi"); }\n',
    Makefile: 'include xbin.mk\n$(call xbin_program,hi,main.c)\n',
    'CMakeLists.txt': 'cmake_minimum_required(VERSION 3.21)\nproject(p C)\nadd_executable(hi main.c)\n',
  });
  for (const name of ['apple-clang', 'xcrun']) chmodSync(join(cwd, 'bin', name), 0o755);
  symlinkSync(macosSdk(), join(cwd, 'MacOSX15.2.sdk'));
  const PATH = [join(cwd, 'bin'), process.env.PATH].join(delimiter);
  return { cwd, env: { PATH, XBIN_TARGET: 'macos-arm64', XBIN_TOOLCHAIN_FLAGS: '--compiler xcode' } };
}

const updateXcode = ({ cwd }) => {
  renameSync(join(cwd, 'MacOSX15.2.sdk'), join(cwd, 'MacOSX15.4.sdk'));
  writeFiles(cwd, { 'main.c': '#include <stdio.h>\nint main(void) { return puts("after the update"); }\n' });
};

test('in Make', () => {
  const options = withXcode();
  const make = () => run('make', ['-I', xbin(['path', 'make']).trim()], options);
  make();
  updateXcode(options);
  make();
  expect(run('strings', ['-a', 'build/macos-arm64/merged/hi'], options)).toContain('after the update');
});

test.each(['Ninja', 'Unix Makefiles'])('in CMake with %s, at the next build', (generator) => {
  const options = withXcode();
  const toolchain = join(xbin(['path', 'cmake']).trim(), 'toolchain.cmake');
  run('cmake', ['-G', generator, '-B', 'build', `--toolchain=${toolchain}`], options);
  run('cmake', ['--build', 'build'], options);
  updateXcode(options);
  run('cmake', ['--build', 'build'], options);
  expect(run('strings', ['-a', 'build/hi'], options)).toContain('after the update');
});

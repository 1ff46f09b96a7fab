import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { scratch, writeFiles } from '../../support/files.js';
import { attempt, run } from '../../support/run.js';
import { condaPrefix, llvm, toolModules } from '../../support/tools.js';
import { generate } from '../../toolchain/support.js';

/** A program of CMake 4. npm's package ships them without the executable bit. */
export function cmake4(program = 'cmake') {
  const prefix = condaPrefix('cmake');
  if (prefix) return join(prefix, 'bin', program);
  const platform = process.platform === 'darwin' ? 'darwin-universal' : `${process.platform}-${process.arch}`;
  const path = join(toolModules('cmake-runtime'), `cmake-runtime-${platform}/bin`, program);
  chmodSync(path, 0o755);
  return path;
}

/** A project whose folders all have spaces in their names. */
export function project(files, cmake = 'cmake') {
  const home = scratch('cmake');
  const source = writeFiles(join(home, 'my source'), files);
  const build = join(home, 'my build');
  const configureArgs = (args) => ['-S', source, '-B', build, ...args];
  return {
    home,
    source,
    build,
    configure: (...args) => run(cmake, configureArgs(args), { cwd: home }),
    attemptConfigure: (...args) => attempt(cmake, configureArgs(args), { cwd: home }),
    compile: (...args) => attempt(cmake, ['--build', build, ...args]),
    attemptInstall: (args, env) => attempt(cmake, ['--install', build, ...args], { cwd: home, env }),
    install: (args, env) => run(cmake, ['--install', build, ...args], { cwd: home, env }),
  };
}

export const HEAD = 'cmake_minimum_required(VERSION 3.10)\nproject(Test C)\n';
export const MAIN = 'int main(void) { return 0; }\n';

export const ARCHS = ['arm64', 'x86_64'];
export const BUNDLING = `${HEAD}include(UniversalBundle)\n`;
/** The two ways of building that differ most. */
export const GENERATORS = [
  ['3', 'Unix Makefiles', (program = 'cmake') => program],
  ['4', 'Ninja', cmake4],
];

export function sliceText(path, arch) {
  const thin = join(scratch(), 'thin');
  run(llvm('llvm-lipo'), [path, '-thin', arch, '-output', thin]);
  return readFileSync(thin, 'latin1');
}

let universal = '';
/** A toolchain file for macos-universal, which the tests of one file share. */
export function universalToolchain() {
  universal ||= join(generate('macos-universal', 'clang'), 'toolchain.cmake');
  return universal;
}

/** A project with shorthands for a universal build. `said` is all that a command printed, without CMake's wrapping. */
export function universalProject(files, generator = 'Ninja', cmake = 'cmake') {
  const it = project(files, cmake);
  const flat = ({ status, stdout, stderr }) => ({ status, said: `${stdout}${stderr}`.replace(/\s+/g, ' ') });
  return {
    ...it,
    at: (path) => join(it.home, 'out', path),
    setUp: (...args) => flat(it.attemptConfigure('-G', generator, '--toolchain', universalToolchain(), ...args)),
    make: (...args) => flat(it.compile(...args)),
    put: (...args) => flat(it.attemptInstall(['--prefix', 'out', ...args])),
  };
}

export const SUCCESS = { status: 0 };
export const failure = (text) => ({
  status: expect.toSatisfy((status) => status > 0),
  said: expect.stringContaining(text),
});

import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { scratch, writeFiles } from '../../support/files.js';
import { attempt, run } from '../../support/run.js';
import { toolModules } from '../../support/tools.js';

/** A program of CMake 4. The package ships them without the executable bit. */
export function cmake4(program = 'cmake') {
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

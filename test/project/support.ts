import { join } from 'node:path';
import { macosSdk } from '../support/apple.js';
import { scratch, writeFiles } from '../support/files.js';
import { attemptXbin, run } from '../support/run.js';
import { llvm } from '../support/tools.js';

/** A source folder with an awkward name, and the arguments that build it: by default with clang and the stand-in SDK. */
export function project(files, target = 'macos-universal', flags = ['--compiler', 'clang', '--sysroot', macosSdk()]) {
  const root = scratch('build');
  const source = writeFiles(join(root, "my project's $ource"), files);
  const out = join(root, 'out é');
  const args = ['build', source, '--target', target, ...flags, '--out', out];
  const env = { XDG_CACHE_HOME: join(root, 'cache') };
  const attempt = (extra = [], options = {}) =>
    attemptXbin([...args, ...extra], { ...options, env: { ...env, ...options.env } });
  const build = (extra = [], options = {}) => {
    const { status, stdout, stderr } = attempt(['--json', ...extra], options);
    if (status !== 0) throw new Error(stderr);
    return { ...JSON.parse(stdout), stderr };
  };
  return { root, source, out, args, env, attempt, build };
}

/** The strings of one slice of a binary that start with `mark:`. */
export function marks(path, arch) {
  const text = run(llvm('llvm-objdump'), ['--macho', `--arch=${arch}`, '-s', '--section=__TEXT,__cstring', path]);
  return text.match(/(?<=mark:).*/g) ?? [];
}

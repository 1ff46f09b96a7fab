import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, resolve } from 'node:path';
import { runSync } from '../../../support/process/run.js';
import type { Refusal } from '../../model.js';
import { isApple, type Slice } from '../../targets/target.js';
import type { Zig } from './locate.js';

/** How zig's headers are set up for one target. */
export interface ZigHeaders {
  /** zig's `lib` folder. */
  library: string;
  cFolders: string[];
  cDefines: string[];
  cxxFolders: string[];
  cxxDefines: string[];
}

const QUOTED_PAIR = /"-(D|isystem)" "((?:[^"\\]|\\.)*)"/g;

/** The slice as zig spells it. */
export function zigTarget(slice: Slice): string {
  const { os, abi, arch, minOs, cpuFamily } = slice;
  const version = minOs && `.${minOs}`;
  if (isApple(slice) || os === 'freebsd') return `${cpuFamily}-${os}${version}${abi ? '-simulator' : ''}`;
  return `${cpuFamily}-${os}-${abi}${arch === 'armv7' ? 'eabihf' : ''}${version}`;
}

/** Asks zig, since its folders and macros change from one release to the next. */
export function zigHeaders(zig: Zig, slice: Slice): ZigHeaders | Refusal {
  const cwd = tmpdir();
  const args = ['c++', '-target', zigTarget(slice), '-O2', '-###', '-E', '-x', 'c++', '/dev/null'];
  const { stderr } = runSync(zig.path, args, { env: zig.env, cwd });
  const values = (flag: string): string[] =>
    [...stderr.matchAll(QUOTED_PAIR)].flatMap(([, name, value = '']) =>
      name === flag ? value.replace(/\\(.)/g, '$1') : [],
    );
  const folders = values('isystem').map((folder) => resolve(cwd, folder));
  const isCxx = (folder: string): boolean => /libcxx(abi)?[\\/]include$/.test(folder);
  const [libcxx] = folders.filter(isCxx);
  if (!libcxx) {
    return {
      cause: `${zig.path} cannot compile for ${zigTarget(slice)} (${stderr.trim().split('\n')[0]})`,
      remedy: 'Install zig again. If its lib folder lies apart from it, name that in $ZIG_LIB_DIR.',
    };
  }
  const library = dirname(dirname(libcxx));
  // Off Windows the C++ library is shared, so its symbols must be visible.
  const hides = (name: string): boolean => slice.os !== 'windows' && name.includes('DISABLE_VISIBILITY');
  const defines = values('D').flatMap((name) => (name === 'NDEBUG' || hides(name) ? [] : `-D${name}`));
  return {
    library,
    cFolders: folders.filter((folder) => !isCxx(folder) && dirname(folder) !== library && existsSync(folder)),
    cDefines: defines.filter((flag) => !flag.startsWith('-D_LIBC')),
    cxxFolders: folders.filter(isCxx),
    cxxDefines: defines.filter((flag) => flag.startsWith('-D_LIBC')),
  };
}

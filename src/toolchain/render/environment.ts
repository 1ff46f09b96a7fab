import { basename, delimiter, join } from 'node:path';
import { toolchainVariables } from '../../support/host/toolchain-variables.js';
import { pathFolders } from '../../support/process/find.js';
import type { SliceToolchain, Toolchain, Tools } from '../model.js';
import { isApple, type Slice } from '../targets/target.js';
import { fixupDefaults } from './fixup-defaults.js';
import { shimFolder, supportPath, wrapperPath } from './paths.js';
import { quoteSh } from './quoting/sh.js';
import { type GeneratedFile, render } from './template.js';

const TOOL_VARIABLES: Record<string, (keyof Tools)[]> = {
  CC: ['cc'],
  CXX: ['c++'],
  LD: ['ld'],
  AR: ['ar'],
  RANLIB: ['ranlib'],
  NM: ['nm'],
  OBJCOPY: ['objcopy'],
  OBJDUMP: ['objdump'],
  DLLTOOL: ['dlltool'],
  WINDRES: ['windres'],
  RC: ['windres', 'rc'],
  INSTALL_NAME_TOOL: ['install_name_tool'],
};

/** The variables that set up Autotools, Make and Cargo for a slice. `path` is the PATH to add to. */
export function sliceEnvironment(
  toolchain: Toolchain,
  slice: SliceToolchain,
  folder: string,
  path: string | undefined,
): Record<string, string> {
  const set = Object.entries(variables(toolchain, slice, folder)).filter(([, value]) => value !== '');
  return { ...Object.fromEntries(set), PATH: [...ownFolders(folder, slice), ...pathFolders(path)].join(delimiter) };
}

/** `env.sh`, and in `env/` the same for each slice. */
export function environmentFiles(toolchain: Toolchain, folder: string): GeneratedFile[] {
  return toolchain.slices.flatMap((slice, index) => {
    const all = Object.entries(variables(toolchain, slice, folder));
    const text = render('shell/env.sh.hbs', {
      name: slice.name,
      compiler: wrapperPath(folder, slice, 'cc'),
      path: ownFolders(folder, slice).join(':'),
      set: Object.fromEntries(all.filter(([, value]) => value !== '')),
      unset: all.flatMap(([name, value]) => (value === '' ? name : [])),
    });
    const paths = [`env/${slice.arch}.sh`, ...(index === 0 ? ['env.sh'] : [])];
    return paths.map((path) => ({ path: join(folder, path), text }));
  });
}

function ownFolders(folder: string, slice: Slice): string[] {
  return [shimFolder(folder, slice), join(folder, 'bin')];
}

/** An empty value stands for a variable that an earlier toolchain may have set. */
function variables(toolchain: Toolchain, slice: SliceToolchain, folder: string): Record<string, string> {
  // configure, make and Cargo split these values at spaces, so an awkward path gives way to the name on PATH.
  const word = (tool: string): string => {
    const path = wrapperPath(folder, slice, tool);
    return quoteSh(path) === path ? path : basename(path);
  };
  const first = (...names: (keyof Tools)[]): string => names.filter((name) => slice.tools[name]).map(word)[0] ?? '';
  const rust = rustTriple(slice).replaceAll('-', '_');
  return {
    ...Object.fromEntries(Object.entries(TOOL_VARIABLES).map(([name, tools]) => [name, first(...tools)])),
    PKG_CONFIG: word('pkg-config'),
    XBIN_HOST: slice.triple,
    CONFIG_SITE: siteFile(folder, slice),
    ...toolchainVariables(fixupDefaults(toolchain, folder)),
    STRIP: first('strip'),
    // For the programs that a build compiles to run at once.
    CC_FOR_BUILD: 'cc',
    CXX_FOR_BUILD: 'c++',
    HOST_CC: 'cc',
    HOST_CXX: 'c++',
    HOST_AR: 'ar',
    // Makefiles tell Windows by this more often than by uname.
    OS: slice.os === 'windows' ? 'Windows_NT' : '',
    [`CARGO_TARGET_${rust.toUpperCase()}_LINKER`]: first(slice.abi === 'msvc' ? 'ld' : 'cc'),
    [`CARGO_TARGET_${rust.toUpperCase()}_RUNNER`]: first('run'),
    [`CC_${rust}`]: first('cc'),
    [`CXX_${rust}`]: first('c++'),
    [`AR_${rust}`]: first('ar'),
  };
}

/** configure splits this value at spaces and then expands patterns, so a `?` stands for each space. */
function siteFile(folder: string, slice: Slice): string {
  const path = supportPath(folder, slice, 'config.site');
  return path.replace(/[\s*?[\]]/g, '?');
}

function rustTriple(slice: Slice): string {
  const { os, abi, arch } = slice;
  const cpu = { arm64: 'aarch64', riscv64: 'riscv64gc' }[arch] ?? arch;
  if (os === 'macos') return `${cpu}-apple-darwin`;
  if (isApple(slice)) return `${cpu}-apple-ios${abi && arch === 'arm64' ? '-sim' : ''}`;
  if (os === 'windows') return `${cpu}-pc-windows-${abi === 'gnu' && arch === 'aarch64' ? 'gnullvm' : abi}`;
  return os === 'freebsd' ? `${cpu}-unknown-freebsd` : `${cpu}-unknown-linux-${abi}${arch === 'armv7' ? 'eabihf' : ''}`;
}

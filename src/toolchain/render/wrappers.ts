import { join } from 'node:path';
import { toolchainVariables } from '../../support/host/toolchain-variables.js';
import { findProgram } from '../../support/process/find.js';
import { xbinTool } from '../compilers/plain-tools.js';
import type { SliceToolchain, Tool, Toolchain } from '../model.js';
import { packageFolders, relocatedPackages } from '../sysroots/packages.js';
import { configSite } from '../targets/config-site.js';
import { kernel } from '../targets/known-slices.js';
import { isApple } from '../targets/target.js';
import { placedTools, supportFiles } from './compiler-support.js';
import { environmentFiles } from './environment.js';
import { fixupDefaults } from './fixup-defaults.js';
import { emptyRoot, shimFolder, supportPath, wrapperPath, xbinPath } from './paths.js';
import { unusablePath } from './quoting/unusable-path.js';
import { type GeneratedFile, render, script } from './template.js';

/** Build scripts call these by name, and xbin has a command for each. */
const APPLE_TOOLS = ['install_name_tool', 'lipo', 'otool', 'dylibbundler'];

/** All that does not belong to one build system: `bin/`, the shims and `env.sh`. */
export function shellFiles(toolchain: Toolchain, folder: string): GeneratedFile[] {
  const defaults = fixupDefaults(toolchain, folder);
  const unlistable = [folder, ...toolchain.deps, ...(defaults.search ?? [])].find((path) => path.includes(':'));
  if (unlistable) throw unusablePath(unlistable, 'a list such as PATH', ':');
  const standIns = toolchain.slices.some(isApple) ? APPLE_TOOLS.filter((name) => !findProgram(name)) : [];
  return [
    ...toolchain.slices.flatMap((slice) => sliceFiles(toolchain, slice, folder)),
    script(xbinPath(folder), { ...xbinTool(), env: toolchainVariables(defaults) }),
    { path: join(emptyRoot(folder), 'README'), text: 'An empty sysroot keeps searches off this machine.\n' },
    ...standIns.map((name) => script(join(folder, 'bin', name), xbinTool(name))),
    ...environmentFiles(toolchain, folder),
  ];
}

function sliceFiles({ deps, static: isStatic }: Toolchain, slice: SliceToolchain, folder: string): GeneratedFile[] {
  const packages = join(folder, 'pkgconfig', slice.triple);
  const pkgConfig: Tool & { prefixes: string[] } = {
    prefixes: deps,
    script: 'pkg-config',
    command: [findProgram('pkg-config', 'pkgconf') ?? 'pkgconf', ...(isStatic ? ['--static'] : [])],
    folders: [...deps.flatMap((prefix) => packageFolders(prefix, slice)), packages],
  };
  const tools: [string, Tool | undefined][] = Object.entries({
    ...slice.tools,
    ...placedTools(slice, folder),
    'pkg-config': pkgConfig,
  });
  const shim = (name: string): string => join(shimFolder(folder, slice), name);
  const plainNames = ['pkg-config', 'windres', 'dlltool', 'libtool'];
  const answers = kernel(slice);
  const system = { linux: 'GNU/Linux', windows: 'Msys' }[slice.os as string] ?? answers.name;
  const uname = render('shell/uname.sh.hbs', { ...answers, system, host: findProgram('uname') ?? '/usr/bin/uname' });
  const relocated = slice.sysroot ? [...relocatedPackages(slice.sysroot, slice)] : [];
  return [
    ...tools.flatMap(([name, tool]) => (tool ? script(wrapperPath(folder, slice, name), tool) : [])),
    ...tools.flatMap(([name, tool]) => (tool && plainNames.includes(name) ? script(shim(name), tool) : [])),
    ...supportFiles(slice, folder),
    { path: supportPath(folder, slice, 'config.site'), text: configSite(slice) },
    { path: shim('uname'), text: uname, executable: true },
    ...relocated.map(([name, text]) => ({ path: join(packages, name), text })),
  ];
}

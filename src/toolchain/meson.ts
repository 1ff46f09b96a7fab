import { join } from 'node:path';
import { launcherFile } from './launcher-file.js';
import { wrapperPath } from './layout.js';
import type { SliceToolchain, Toolchain, Tools } from './model.js';
import { quoteMeson } from './quote-meson.js';
import { isApple } from './target.js';
import { type GeneratedFile, render } from './template.js';
import { scriptText } from './wrappers.js';

/** The wrappers for each of Meson's names. The first that the slice has is used. */
const BINARIES: Record<string, (keyof Tools)[]> = {
  ar: ['ar'],
  nm: ['nm'],
  strip: ['strip'],
  objcopy: ['objcopy'],
  dlltool: ['dlltool'],
  windres: ['windres', 'rc'],
  exe_wrapper: ['run'],
};
const KERNELS = { macos: 'xnu', ios: 'xnu', linux: 'linux', freebsd: 'freebsd', windows: 'nt' } as const;

/** What the `xbin` of a cross file tells `xbin meson-install`, as JSON in this variable. */
const HANDOVER = 'XBIN_MESON_TOOLCHAIN';

/** `meson.ini`, and in `meson/` a complete cross file for each slice alone. */
export function mesonFiles(toolchain: Toolchain, folder: string): GeneratedFile[] {
  const { slices } = toolchain;
  return [
    ...crossFile(join(folder, 'meson.ini'), join(folder, 'meson/xbin'), toolchain, folder),
    ...slices.flatMap((slice) => [
      ...crossFile(
        mesonSliceFile(folder, slice),
        join(folder, `meson/xbin-${slice.arch}`),
        { ...toolchain, target: slice.name, slices: [slice] },
        folder,
      ),
      ...fronts(slice, folder),
    ]),
  ];
}

function mesonSliceFile(folder: string, { arch }: SliceToolchain): string {
  return join(folder, 'meson', `${arch}.ini`);
}

/** A cross file for the first slice, and its `xbin`, which knows of the others. */
function crossFile(path: string, xbin: string, toolchain: Toolchain, folder: string): GeneratedFile[] {
  const [slice] = toolchain.slices;
  if (!slice) return [];
  const programs = Object.entries({ ...binaries(slice, folder), xbin });
  const runtime = toolchain.static ? 'mt' : 'md';
  const text = render('meson/templates/cross.ini.hbs', {
    target: toolchain.target,
    arch: slice.arch,
    binaries: Object.fromEntries(programs.map(([name, program]) => [name, quoteMeson(program)])),
    machine: hostMachine(slice),
    static: toolchain.static,
    runtime: slice.abi === 'msvc' ? runtime : undefined,
  });
  const handover = {
    crossFile: path,
    slices: toolchain.slices.map((each) => ({ arch: each.arch, crossFile: mesonSliceFile(folder, each) })),
  };
  return [{ path, text }, launcherFile(xbin, folder, { [HANDOVER]: JSON.stringify(handover) })];
}

function binaries(slice: SliceToolchain, folder: string): Record<string, string> {
  const wrapper = (tool: string): string => wrapperPath(folder, slice, tool);
  const c = programPath(slice, 'cc', folder);
  const cpp = programPath(slice, 'c++', folder);
  const tools = Object.entries(BINARIES).flatMap(([name, choices]) => {
    const tool = choices.find((choice) => slice.tools[choice]);
    return tool ? [[name, programPath(slice, tool, folder)]] : [];
  });
  return {
    c,
    cpp,
    // Meson runs Microsoft's kind of linker by itself, and would look for lld-link on PATH.
    ...(slice.abi === 'msvc' ? { c_ld: wrapper('ld'), cpp_ld: wrapper('ld') } : { objc: c, objcpp: cpp }),
    ...Object.fromEntries(tools),
    // Meson renamed this in 1.3, and takes both names if they agree.
    pkgconfig: wrapper('pkg-config'),
    'pkg-config': wrapper('pkg-config'),
  };
}

function hostMachine(slice: SliceToolchain): Record<string, string> {
  const { os, abi, arch, cpuFamily } = slice;
  return {
    system: isApple(slice) ? 'darwin' : os,
    subsystem: abi === 'simulator' ? 'ios-simulator' : os,
    kernel: KERNELS[os],
    cpu_family: cpuFamily,
    cpu: arch === 'arm64' ? cpuFamily : arch,
    endian: 'little',
  };
}

/** The template of a script that goes before a tool which Meson would not recognise. */
function frontOf(slice: SliceToolchain, tool: string): string | undefined {
  if (tool === 'rc' && slice.tools.rc) return 'rc';
  return ['cc', 'c++'].includes(tool) && slice.tools.cc.zig ? 'zig' : undefined;
}

function programPath(slice: SliceToolchain, tool: string, folder: string): string {
  return frontOf(slice, tool) ? join(folder, 'meson', `${slice.triple}-${tool}`) : wrapperPath(folder, slice, tool);
}

function fronts(slice: SliceToolchain, folder: string): GeneratedFile[] {
  const linker = isApple(slice) ? 'ld64.lld' : 'ld.lld';
  const scripts = Object.keys(slice.tools).flatMap((tool) => {
    const front = frontOf(slice, tool);
    const values = { linker, compiler: wrapperPath(folder, slice, tool) };
    return front
      ? [[programPath(slice, tool, folder), render(`meson/templates/${front}.sh.hbs`, values)] as const]
      : [];
  });
  // Meson 1.0 runs this name before it looks at c_ld, and Debian installs it only with a version after it.
  const lldLink = [join(folder, 'bin/lld-link'), scriptText({ command: [wrapperPath(folder, slice, 'ld')] })] as const;
  return [...scripts, ...(slice.abi === 'msvc' ? [lldLink] : [])].map(([path, text]) => ({
    path,
    text,
    executable: true,
  }));
}

import { join } from 'node:path';
import type { SliceToolchain, Toolchain, Tools } from '../model.js';
import { isApple } from '../targets/target.js';
import { launcherFile } from './launcher-file.js';
import { frontFiles, programPath } from './meson-fronts.js';
import { wrapperPath } from './paths.js';
import { quoteMeson } from './quoting/meson.js';
import { type GeneratedFile, render } from './template.js';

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
const VCPKG_ARCHS = { x86: 'x86', x86_64: 'x64', arm: 'arm', aarch64: 'arm64', riscv64: 'riscv64' } as const;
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
      ...frontFiles(toolchain, slice, folder),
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
  const programs = Object.entries({ ...binaries(toolchain, slice, folder), xbin });
  const runtime = toolchain.static ? 'mt' : 'md';
  const text = render('meson/templates/cross.ini.hbs', {
    target: toolchain.target,
    arch: slice.arch,
    vcpkgArch: VCPKG_ARCHS[slice.cpuFamily],
    binaries: Object.fromEntries(programs.map(([name, program]) => [name, quoteMeson(program)])),
    machine: hostMachine(slice),
    needsRunner: !runsAsItIs(slice),
    static: toolchain.static,
    runtime: slice.abi === 'msvc' ? runtime : undefined,
  });
  const handover = {
    crossFile: path,
    slices: toolchain.slices.map((each) => ({ arch: each.arch, crossFile: mesonSliceFile(folder, each) })),
  };
  return [{ path, text }, launcherFile(xbin, folder, { [HANDOVER]: JSON.stringify(handover) })];
}

function binaries(toolchain: Toolchain, slice: SliceToolchain, folder: string): Record<string, string> {
  const wrapper = (tool: string): string => wrapperPath(folder, slice, tool);
  const c = programPath(toolchain, slice, 'cc', folder);
  const cpp = programPath(toolchain, slice, 'c++', folder);
  const tools = Object.entries(BINARIES).flatMap(([name, choices]) => {
    const tool = choices.find((choice) => slice.tools[choice]);
    return tool && !(tool === 'run' && runsAsItIs(slice)) ? [[name, programPath(toolchain, slice, tool, folder)]] : [];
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

/** A Mac keeps the DYLD_ variables of a test from any script of sh, so a runner that adds nothing does harm. */
function runsAsItIs({ os, tools: { run } }: SliceToolchain): boolean {
  return os === 'macos' && run?.command.length === 0 && !run.folders?.length;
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

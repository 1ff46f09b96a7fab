import { join } from 'node:path';
import { launcherFile } from './launcher-file.js';
import type { SliceToolchain, Toolchain } from './model.js';
import { quoteMeson } from './quote-meson.js';
import { type GeneratedFile, render } from './template.js';
import { wrapperPath } from './wrappers.js';

/** Meson's name for each wrapper. It renamed pkgconfig in 1.3, and takes both names if they agree. */
const BINARIES = { ar: 'ar', nm: 'nm', strip: 'strip' } as const;
const COMPILERS = { c: 'cc', cpp: 'c++', objc: 'cc', objcpp: 'c++' } as const;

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
      ...zigFronts(slice, folder),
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
  const pkgConfig = wrapperPath(folder, slice, 'pkg-config');
  const binaries = [
    ...Object.entries(COMPILERS).map(([name, tool]) => [name, compilerPath(slice, tool, folder)]),
    ...Object.entries(BINARIES).flatMap(([name, tool]) =>
      slice.tools[tool] ? [[name, wrapperPath(folder, slice, tool)]] : [],
    ),
    ...Object.entries({ pkgconfig: pkgConfig, 'pkg-config': pkgConfig, xbin }),
  ];
  const text = render('meson/templates/cross.ini.hbs', {
    target: toolchain.target,
    arch: slice.arch,
    binaries: Object.fromEntries(binaries.map(([name, program = '']) => [name, quoteMeson(program)])),
    machine: hostMachine(slice),
    needsExeWrapper: true,
  });
  const handover = {
    crossFile: path,
    slices: toolchain.slices.map((each) => ({ arch: each.arch, crossFile: mesonSliceFile(folder, each) })),
  };
  return [{ path, text }, launcherFile(xbin, { [HANDOVER]: JSON.stringify(handover) })];
}

function hostMachine({ os, arch, triple }: SliceToolchain): Record<string, string> {
  const cpu = triple.split('-')[0] ?? arch;
  const family = /^arm(v|$)/.test(cpu) ? 'arm' : cpu.replace(/^i.86$/, 'x86').replace(/^arm64$/, 'aarch64');
  return { system: 'darwin', subsystem: os, kernel: 'xnu', cpu_family: family, cpu, endian: 'little' };
}

function compilerPath(slice: SliceToolchain, tool: string, folder: string): string {
  return slice.tools.cc.zig ? join(folder, 'meson', `${slice.triple}-${tool}`) : wrapperPath(folder, slice, tool);
}

function zigFronts(slice: SliceToolchain, folder: string): GeneratedFile[] {
  if (!slice.tools.cc.zig) return [];
  return ['cc', 'c++'].map((tool) => ({
    path: compilerPath(slice, tool, folder),
    text: render('meson/templates/zig.sh.hbs', { linker: 'ld64.lld', compiler: wrapperPath(folder, slice, tool) }),
    executable: true,
  }));
}

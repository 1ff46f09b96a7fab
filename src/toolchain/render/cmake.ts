import { join } from 'node:path';
import { packagePath } from '../../support/host/package-root.js';
import { toolchainVariables } from '../../support/host/toolchain-variables.js';
import type { SliceToolchain, Toolchain, Tools } from '../model.js';
import { sdkName } from '../sysroots/apple.js';
import { multiarch } from '../sysroots/gnu.js';
import { kernel } from '../targets/known-slices.js';
import { isApple } from '../targets/target.js';
import { fixupDefaults } from './fixup-defaults.js';
import { findRoot, wrapperPath } from './paths.js';
import { type GeneratedFile, render } from './template.js';

/** CMake's variable for each wrapper. One whose tool is absent is set empty, or CMake would take the host's. */
const TOOL_VARIABLES: Record<string, keyof Tools> = {
  CMAKE_AR: 'ar',
  CMAKE_RANLIB: 'ranlib',
  CMAKE_LINKER: 'ld',
  CMAKE_NM: 'nm',
  CMAKE_STRIP: 'strip',
  CMAKE_OBJCOPY: 'objcopy',
  CMAKE_OBJDUMP: 'objdump',
};
/** These mean nothing where the tool is absent. */
const OPTIONAL_VARIABLES: Record<string, keyof Tools> = {
  CMAKE_INSTALL_NAME_TOOL: 'install_name_tool',
  CMAKE_DLLTOOL: 'dlltool',
  CMAKE_MT: 'mt',
};
const SYSTEM_NAMES = { macos: 'Darwin', ios: 'iOS', linux: 'Linux', freebsd: 'FreeBSD', windows: 'Windows' };

/** `toolchain.cmake`, and in `cmake/` a complete toolchain file for each slice alone. */
export function cmakeFiles(toolchain: Toolchain, folder: string): GeneratedFile[] {
  const shared = {
    modules: packagePath('cmake-modules'),
    node: process.execPath,
    deps: toolchain.deps,
    static: toolchain.static,
    fixup: toolchainVariables(fixupDefaults(toolchain, folder)),
  };
  const archs = toolchain.slices.map(({ arch }) => arch);
  return [
    {
      path: join(folder, 'toolchain.cmake'),
      text: render('cmake-modules/templates/toolchain.cmake.hbs', { target: toolchain.target, archs }),
    },
    ...toolchain.slices.map((slice) => ({
      path: join(folder, 'cmake', `${slice.arch}.cmake`),
      text: render('cmake-modules/templates/slice.cmake.hbs', { ...shared, ...sliceValues(slice, folder) }),
    })),
  ];
}

function sliceValues(slice: SliceToolchain, folder: string): object {
  const { os, abi, tools } = slice;
  const wrapper = (tool: keyof Tools): string => (tools[tool] ? wrapperPath(folder, slice, tool) : '');
  const wrappers = (table: Record<string, keyof Tools>): string[][] =>
    Object.entries(table).map(([name, tool]) => [name, wrapper(tool)]);
  const present = (table: Record<string, keyof Tools>): string[][] => wrappers(table).filter(([, path]) => path);
  const objectiveC: Record<string, keyof Tools> = isApple(slice) ? { OBJC: 'cc', OBJCXX: 'c++' } : {};
  return {
    ...slice,
    systemName: SYSTEM_NAMES[os],
    systemVersion: os === 'ios' ? slice.minOs : kernel(slice).release,
    processor: processor(slice),
    compilers: Object.fromEntries(
      present({ C: 'cc', CXX: 'c++', ASM: 'cc', ...objectiveC, RC: tools.rc ? 'rc' : 'windres' }),
    ),
    tools: Object.fromEntries([
      ...wrappers(TOOL_VARIABLES),
      ...present(OPTIONAL_VARIABLES),
      ['PKG_CONFIG_EXECUTABLE', wrapperPath(folder, slice, 'pkg-config')],
    ]),
    runner: wrapper('run'),
    runnerIsWine: tools.run?.script === 'wine',
    runnerIsPlain: isApple(slice) && tools.run?.command.length === 0 && !tools.run.folders?.length,
    findRoot: findRoot(folder, slice),
    linkerWritesDependencies: !tools.cc.zig,
    libraryArchitecture: os === 'linux' ? multiarch(slice) : undefined,
    sdkName: os === 'ios' ? sdkName(slice) : undefined,
    msvc: abi === 'msvc',
  };
}

/** What CMake reports when it runs on the target, which is what projects test for. */
function processor(slice: SliceToolchain): string {
  if (slice.abi !== 'msvc') return kernel(slice).machine;
  return { x86_64: 'AMD64', aarch64: 'ARM64' }[slice.arch] ?? 'X86';
}

import { join } from 'node:path';
import { packagePath } from '../support/package-root.js';
import type { SliceToolchain, Toolchain } from './model.js';
import { type GeneratedFile, render } from './template.js';
import { wrapperPath } from './wrappers.js';

/** CMake's variable for each wrapper. One whose tool is absent is set empty, or CMake would take the host's. */
const TOOL_VARIABLES = {
  CMAKE_AR: 'ar',
  CMAKE_RANLIB: 'ranlib',
  CMAKE_INSTALL_NAME_TOOL: 'install_name_tool',
  CMAKE_LINKER: 'ld',
  CMAKE_NM: 'nm',
  CMAKE_STRIP: 'strip',
} as const;
const COMPILERS = { C: 'cc', CXX: 'c++', OBJC: 'cc', OBJCXX: 'c++', ASM: 'cc' } as const;

/** `toolchain.cmake`, and in `cmake/` a complete toolchain file for each slice alone. */
export function cmakeFiles(toolchain: Toolchain, folder: string): GeneratedFile[] {
  const shared = { modules: packagePath('cmake-modules'), node: process.execPath };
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
  const wrapper = (tool: string): string => wrapperPath(folder, slice, tool);
  const tools = Object.entries(TOOL_VARIABLES).map(([name, tool]) => [name, slice.tools[tool] ? wrapper(tool) : '']);
  return {
    ...slice,
    systemName: 'Darwin',
    systemVersion: darwinVersion(slice.minOs),
    compilers: Object.fromEntries(Object.entries(COMPILERS).map(([language, tool]) => [language, wrapper(tool)])),
    tools: Object.fromEntries([...tools, ['PKG_CONFIG_EXECUTABLE', wrapper('pkg-config')]]),
    // With no root at all, CMake searches the host.
    findRoot: slice.sysroot ?? join(folder, 'cmake'),
    linkerWritesDependencies: !slice.tools.cc.zig,
  };
}

/** The kernel's version, which is what CMAKE_SYSTEM_VERSION means. macOS went from 10.15 to 11, and from 15 to 26. */
function darwinVersion(macos: string): string {
  const [major = 0, minor = 0] = macos.split('.').map(Number);
  if (major === 10) return `${minor + 4}.0.0`;
  return `${major < 26 ? major + 9 : major - 1}.0.0`;
}

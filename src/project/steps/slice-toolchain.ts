import { existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import type { Compiler, SliceToolchain, Toolchain } from '../../toolchain/model.js';
import { sliceEnvironment } from '../../toolchain/render/environment.js';
import { wrapperPath } from '../../toolchain/render/paths.js';
import { writeToolchain } from '../../toolchain/write.js';
import type { BuildSystem } from '../model.js';

/** Makefiles call these by their plain names, or set a variable to one with flags, as in `AR = ar rcs`. */
const PLAIN_TOOLS = ['ar', 'ranlib', 'strip'];

/** Writes a toolchain folder for one slice alone. Returns the variables for ./configure and make. */
export function writeSliceToolchain(
  { system, toolchain }: { system: BuildSystem; toolchain: Toolchain },
  given: SliceToolchain,
  folder: string,
): Record<string, string> {
  const slice = system.isMakeBased ? optimizing(given) : given;
  const alone = { ...toolchain, target: slice.name, slices: [slice] };
  writeToolchain(alone, folder);

  const plain = join(folder, 'plain');
  rmSync(plain, { recursive: true, force: true });
  mkdirSync(plain);
  // MSVC's archiver takes other flags.
  for (const tool of slice.abi === 'msvc' ? [] : PLAIN_TOOLS) {
    const wrapper = wrapperPath(folder, slice, tool);
    if (existsSync(wrapper)) symlinkSync(wrapper, join(plain, tool));
  }
  // Install rules end with this, which would work on this machine's own libraries.
  writeFileSync(join(plain, 'ldconfig'), '#!/bin/sh\n', { mode: 0o777 });
  return sliceEnvironment(alone, slice, folder, [plain, process.env.PATH].join(delimiter));
}

/** Make has no Release mode, and CFLAGS would displace the project's flags. Here, any -O of its own comes later and wins. */
function optimizing(slice: SliceToolchain): SliceToolchain {
  const optimized = (tool: Compiler): Compiler => ({ ...tool, command: [...tool.command, '-O2'] });
  return { ...slice, tools: { ...slice.tools, cc: optimized(slice.tools.cc), 'c++': optimized(slice.tools['c++']) } };
}

import { join } from 'node:path';
import type { SliceToolchain, Toolchain } from '../model.js';
import { wrapperPath } from './paths.js';
import { type GeneratedFile, render, script } from './template.js';

/** What the cross file names for a tool: its wrapper, or a script before that if Meson would misuse it. */
export function programPath(toolchain: Toolchain, slice: SliceToolchain, tool: string, folder: string): string {
  const hasFront = frontText(toolchain, slice, tool, folder) !== undefined;
  return hasFront ? join(folder, 'meson', `${slice.triple}-${tool}`) : wrapperPath(folder, slice, tool);
}

export function frontFiles(toolchain: Toolchain, slice: SliceToolchain, folder: string): GeneratedFile[] {
  const fronts = Object.keys(slice.tools).flatMap((tool) => {
    const text = frontText(toolchain, slice, tool, folder);
    return text === undefined ? [] : [{ path: programPath(toolchain, slice, tool, folder), text, executable: true }];
  });
  if (slice.abi !== 'msvc') return fronts;
  // Meson 1.0 runs this name before it looks at c_ld, and Debian installs it only with a version after it.
  return [...fronts, script(join(folder, 'bin/lld-link'), { command: [wrapperPath(folder, slice, 'ld')] })];
}

function frontText(toolchain: Toolchain, slice: SliceToolchain, tool: string, folder: string): string | undefined {
  const compiler = wrapperPath(folder, slice, tool);
  if (tool === 'rc' && slice.tools.rc) return render('meson/templates/rc.sh.hbs', { compiler });

  const cannotLoad = toolchain.static && slice.os !== 'windows';
  if (!['cc', 'c++'].includes(tool) || !cannotLoad) return undefined;
  return render('meson/templates/compiler.sh.hbs', {
    compiler,
    archiver: wrapperPath(folder, slice, 'ar'),
    // For a program in C. clang and zig take this name for whichever C++ library the target has.
    runtime: tool === 'c++' && '-lstdc++ -lm',
  });
}

import { join } from 'node:path';
import { findProgram } from '../support/programs.js';
import type { SliceToolchain, Tool } from './model.js';
import { relocatedPackages } from './sysroot.js';
import { type GeneratedFile, render } from './template.js';

export function wrapperPath(folder: string, slice: SliceToolchain, tool: string): string {
  return join(folder, 'bin', `${slice.triple}-${tool}`);
}

/** The `bin/` of one slice, and the package files that its pkg-config reads. */
export function wrapperFiles(slice: SliceToolchain, folder: string): GeneratedFile[] {
  const packages = join(folder, 'pkgconfig', slice.triple);
  const pkgConfig: Tool = {
    command: [findProgram('pkg-config', 'pkgconf') ?? 'pkg-config'],
    env: { PKG_CONFIG_LIBDIR: packages, PKG_CONFIG_SYSROOT_DIR: '' },
  };
  const tools: [string, Tool | undefined][] = Object.entries({ ...slice.tools, 'pkg-config': pkgConfig });
  const scripts = tools.flatMap(([name, tool]) =>
    tool ? [{ path: wrapperPath(folder, slice, name), text: render('shell/tool.sh.hbs', tool), executable: true }] : [],
  );
  const relocated = slice.sysroot ? [...relocatedPackages(slice.sysroot)] : [];
  return [...scripts, ...relocated.map(([name, text]) => ({ path: join(packages, name), text }))];
}

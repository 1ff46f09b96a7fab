import { hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../../support/host/package-root.js';
import type { Toolchain } from '../model.js';
import { launcherFile } from './launcher-file.js';
import { wrapperPath } from './paths.js';
import { quoteMakePath, quoteMakeWords } from './quoting/make.js';
import { type GeneratedFile, render } from './template.js';

/** `xbin.mk`, and the `xbin` and the script that its rules run. */
export function makeFiles(toolchain: Toolchain, folder: string): GeneratedFile[] {
  const { target, compiler, slices } = toolchain;
  const cli = join(folder, 'make/xbin');
  const path = join(folder, 'xbin.mk');
  const recipe = {
    path: join(folder, 'make/recipe.sh'),
    text: readFileSync(packagePath('make/xbin/recipe.sh'), 'utf8'),
  };
  const text = render('make/templates/xbin.mk.hbs', {
    target,
    os: slices[0]?.os,
    abi: slices[0]?.abi,
    static: toolchain.static,
    id: hash('sha256', JSON.stringify([compiler.version, slices])).slice(0, 12),
    slices: slices.map((slice) => ({ ...slice, toolPrefix: quoteMakeWords([wrapperPath(folder, slice, '')]) })),
    cli: quoteMakeWords([cli]),
    buildFlags: quoteMakeWords(buildFlags(toolchain)),
    path: quoteMakePath(path),
    recipe: quoteMakePath(recipe.path),
    rules: quoteMakePath(packagePath('make/xbin')),
  });
  return [{ path, text }, recipe, launcherFile(cli, folder, compiler.name === 'zig' ? { ZIG: compiler.path } : {})];
}

/** What makes `xbin build` use this same toolchain. */
function buildFlags({ target, compiler, options }: Toolchain): string[] {
  const { sysroot = [], deps = [], archs = [], minOs = [], launcher = [] } = options;
  const values = { target, compiler: compiler.name, sysroot, deps, archs, 'min-os': minOs, launcher };
  const flags = Object.entries(values).flatMap(([name, value]) => [value].flat().map((each) => `--${name}=${each}`));
  return options.static ? [...flags, '--static'] : flags;
}

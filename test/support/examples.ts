import { cpSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { root } from '../../scripts/paths.mjs';
import { architectures } from './apple.js';
import { expectSoundBundle } from './apple-checks.js';
import { scratch } from './files.js';
import { run, XBIN } from './run.js';
import { llvm } from './tools.js';

export const VIEWER_OUTPUT = /^long double has \d+ bytes\nbackground: #336699\ninverted: #cc9966\n$/;

/** A copy of a folder of examples/, whose path has a space. */
export function example(name) {
  const copy = join(scratch('example'), `my ${name}`);
  cpSync(join(root, 'examples', name), copy, { recursive: true });
  return copy;
}

/** The variables of a machine on which xbin is installed. */
export function withXbinOnPath() {
  const folder = scratch('path');
  symlinkSync(XBIN, join(folder, 'xbin'));
  return { PATH: `${folder}:${process.env.PATH}` };
}

/** Moves an install elsewhere and deletes the folders that it came from. Returns its new place. */
export function moveAway(prefix, ...origins) {
  const moved = join(scratch('moved'), 'new place');
  renameSync(prefix, moved);
  for (const folder of origins) rmSync(folder, { recursive: true });
  return moved;
}

export function expectUniversal(...files) {
  for (const file of files) expect(architectures(file).sort(), file).toEqual(['arm64', 'x86_64']);
}

/** The viewer of the examples is sound, and each slice hands printf its own size of long double. */
export function expectViewerApp(app, library) {
  const program = join(app, 'Contents/MacOS/viewer');
  expectSoundBundle(app);
  expectUniversal(program, join(app, 'Contents/PlugIns/invert.so'), join(app, 'Contents/Frameworks', library));
  const code = (arch) => run(llvm('llvm-objdump'), ['--macho', '-d', '--no-show-raw-insn', `--arch=${arch}`, program]);
  const beforePrintf = (arch) => code(arch).split('symbol stub for: _printf')[0];
  expect(beforePrintf('arm64')).toMatch(/mov\s+[wx]\d+, #(0x)?8\b/);
  expect(beforePrintf('x86_64')).toMatch(/mov\w\s+\$(0x10|16), %[er]si/);
}

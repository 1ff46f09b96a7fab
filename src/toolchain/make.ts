import { hash } from 'node:crypto';
import { join } from 'node:path';
import type { Toolchain } from './model.js';
import { quoteMakeWords } from './quote-make.js';
import { type GeneratedFile, render } from './template.js';
import { wrapperPath } from './wrappers.js';

/** `xbin.mk`. */
export function makeFiles(toolchain: Toolchain, folder: string): GeneratedFile[] {
  const slices = toolchain.slices.map((slice) => ({
    ...slice,
    toolPrefix: quoteMakeWords([wrapperPath(folder, slice, '')]),
  }));
  const id = hash('sha256', JSON.stringify(toolchain.slices)).slice(0, 12);
  const text = render('make/templates/xbin.mk.hbs', { target: toolchain.target, slices, id });
  return [{ path: join(folder, 'xbin.mk'), text }];
}

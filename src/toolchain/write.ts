import {
  existsSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  readlinkSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { XbinError } from '../support/errors.js';
import { LISTING } from '../support/files/markers.js';
import type { Toolchain } from './model.js';
import { cmakeFiles } from './render/cmake.js';
import { makeFiles } from './render/make.js';
import { mesonFiles } from './render/meson.js';
import type { GeneratedFile } from './render/template.js';
import { shellFiles } from './render/wrappers.js';

export interface WrittenToolchain {
  folder: string;
  /** Relative to the folder, like `changed`. */
  files: string[];
  changed: string[];
}

/** Throws if one of the build systems cannot express one of the toolchain's paths. */
export function renderToolchain(toolchain: Toolchain, folder: string): GeneratedFile[] {
  const files = [shellFiles, cmakeFiles, mesonFiles, makeFiles].flatMap((filesOf) => filesOf(toolchain, folder));
  // Slices share the files of zig's sysroot.
  return [...new Map(files.map((file) => [file.path, file])).values()];
}

/** Renders everything before it writes anything. Unchanged files keep their times, so nothing rebuilds. */
export function writeToolchain(toolchain: Toolchain, out: string): WrittenToolchain {
  const folder = resolve(out);
  const earlier = earlierFiles(folder);
  const generated = renderToolchain(toolchain, folder);
  // It holds this machine's paths. In a folder that was the user's, this would hide their own files from Git.
  if (!existsSync(folder) || earlier.includes('.gitignore'))
    generated.push({ path: join(folder, '.gitignore'), text: '*\n' });
  const names = (files: GeneratedFile[]): string[] => files.map(({ path }) => relative(folder, path));
  const files = names(generated);
  const outdated = generated.filter((file) => !isCurrent(file));

  const foreign = names(outdated).find((name) => !earlier.includes(name) && existsSync(join(folder, name)));
  if (foreign) {
    throw new XbinError(`${join(folder, foreign)}: xbin did not write this file. Move it, or choose another --out.`);
  }

  const list = (entries: string[]): void => {
    const listing = { path: join(folder, LISTING), text: `${[...new Set(entries)].sort().join('\n')}\n` };
    if (!isCurrent(listing)) replace(listing);
  };
  list([...earlier, ...files]);
  outdated.forEach(replace);
  for (const name of earlier) if (!files.includes(name)) rmSync(join(folder, name), { force: true });
  list(files);
  return { folder, files, changed: names(outdated) };
}

function earlierFiles(folder: string): string[] {
  const listing = join(folder, LISTING);
  const names = existsSync(listing) ? readFileSync(listing, 'utf8').split(/\r?\n/) : [];
  return names.filter((name) => name !== '' && !name.split(/[/\\]/).includes('..'));
}

function isCurrent({ path, text, executable, link }: GeneratedFile): boolean {
  const stat = lstatSync(path, { throwIfNoEntry: false });
  if (link) return stat?.isSymbolicLink() === true && readlinkSync(path) === link;
  if (!stat?.isFile() || (executable && (stat.mode & 0o100) === 0)) return false;
  return readFileSync(path, 'utf8') === text;
}

/** By renaming, because a running build may be reading the old wrapper. */
function replace({ path, text, executable, link }: GeneratedFile): void {
  const partial = `${path}.${process.pid}.partial`;
  mkdirSync(dirname(path), { recursive: true });
  try {
    if (link) symlinkSync(link, partial);
    else writeFileSync(partial, text, { mode: executable ? 0o777 : 0o666 });
    renameSync(partial, path);
  } finally {
    rmSync(partial, { force: true });
  }
}

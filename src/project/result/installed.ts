import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { FileDescription } from '../../bundle/binaries.js';
import { describeIfSound } from '../../bundle/binaries.js';
import { XbinError } from '../../support/errors.js';
import { isWithin, readTree, type Tree } from '../../support/files/tree.js';
import { count, listSome } from '../../support/text/words.js';
import type { SliceToolchain } from '../../toolchain/model.js';
import { isBuiltFor } from '../../toolchain/targets/built-for.js';
import { NOWHERE } from '../../universal/prefix/relocate.js';

const CODE = ['executable', 'static executable', 'library', 'plugin'];
const MAX_SCANNED_SIZE = 1 << 28;
const MAX_NAMED = 5;

function binariesIn(tree: Tree): (FileDescription & { name: string })[] {
  return [...tree].flatMap(([name, entry]) => {
    const description = entry.type === 'file' ? describeIfSound(entry.source) : undefined;
    return description ? [{ ...description, name }] : [];
  });
}

export function holdsCode(folder: string): boolean {
  return binariesIn(readTree(folder)).some(isCode);
}

function isCode({ slices }: FileDescription): boolean {
  return slices.some(({ type }) => CODE.includes(type));
}

/** Checks what one slice has installed below `stage`. Returns warnings. */
export function checkStage(stage: string, prefix: string, slice: SliceToolchain): string[] {
  const paths = [...readTree(stage)].flatMap(([path, { type }]) => (type === 'folder' ? [] : `/${path}`));
  const outside = paths.filter((path) => !isWithin(path, prefix));
  if (outside.length === paths.length) {
    throw new XbinError(
      paths.length === 0
        ? 'The project installs nothing. Give it install rules, or the option that turns them on after --.'
        : `The project ignores its prefix, and installs ${listSome(outside, MAX_NAMED)}. Give the prefix that it uses after --.`,
    );
  }
  const leftOut = `${count(outside.length, 'file')} outside the prefix left out: ${listSome(outside, MAX_NAMED)}. See ${stage}.`;
  return [...checkCompiler(join(stage, prefix), slice), ...(outside.length > 0 ? [leftOut] : [])];
}

/** A Makefile that names gcc itself builds for the host without a word. Some projects do so for one helper only. */
function checkCompiler(installed: string, slice: SliceToolchain): string[] {
  const binaries = binariesIn(readTree(installed)).filter(isCode);
  const isForSlice = (file: FileDescription): boolean => isBuiltFor(file, slice);
  const complaints = binaries
    .filter((file) => /^(bin|lib)\/[^/]+$/.test(file.name) && !isForSlice(file))
    .map(
      ({ name, format, slices }) =>
        `${name} is ${format} for ${slices[0]?.arch}, not for ${slice.name}: the project did not build it with the ` +
        "target's compiler. If it has a variable of its own for that, give it after --, as in 'GCC=$(CC)'.",
    );
  if (complaints[0] !== undefined && !binaries.some(isForSlice)) throw new XbinError(complaints[0]);
  return complaints;
}

/** A program that has its data folder compiled in will not find it in a folder that can be anywhere. */
export function compiledInPrefixWarnings(result: string): string[] {
  // Library folders and install names are the fixup's concern.
  const dataPath = new RegExp(String.raw`^${NOWHERE}/(?!lib/?([^\w/]|$)|lib/[^/\0]+\.(dylib|so)\b)`);
  const paths = [...readTree(result)].flatMap(([path, entry]) => {
    if (entry.type !== 'file' || /^share\/(man|doc|info)\/|\.la$/.test(path)) return [];
    const bytes = statSync(entry.source).size > MAX_SCANNED_SIZE ? Buffer.alloc(0) : readFileSync(entry.source);
    for (let at = bytes.indexOf(NOWHERE); at >= 0; at = bytes.indexOf(NOWHERE, at + 1))
      if (dataPath.test(bytes.toString('latin1', at, at + 256))) return [path];
    return [];
  });
  if (paths.length === 0) return [];
  return [
    `${listSome(paths, MAX_NAMED)}: a path below the stand-in prefix ${NOWHERE} is written in, and no machine has that. ` +
      "If it matters, give the real prefix after --, in the build system's own way.",
  ];
}

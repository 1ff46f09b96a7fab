import { realpathSync, statSync } from 'node:fs';
import { type Names, namesOf, sameNames } from '../formats/macho/edit.js';
import { type CodeSlice, isCode } from '../formats/macho/model.js';
import { readMachO } from '../formats/macho/read.js';
import { XbinError } from '../support/errors.js';
import { CommandLine, firstRepeat } from './flags.js';
import { renamedSlice } from './renamed-slice.js';
import { replaceMachO } from './replace-file.js';

export const INSTALL_NAME_TOOL_USAGE =
  '[-id NAME] [-change OLD NEW]... [-rpath OLD NEW]... [-add_rpath NEW]... [-delete_rpath OLD]... FILE';

const OPERANDS = { '-id': 1, '-change': 2, '-add_rpath': 1, '-delete_rpath': 1, '-rpath': 2 };
type Flag = keyof typeof OPERANDS;

/** Does what Apple's tool does with these arguments. */
export function installNameTool(args: readonly string[], warn: (message: string) => void): void {
  const line = new CommandLine(args, { operands: OPERANDS, usage: `install_name_tool ${INSTALL_NAME_TOOL_USAGE}` });
  const [path = ''] = line.files;
  if (line.files.length !== 1 || line.items.length === 1) line.refuse('Give one file, and at least one edit.');
  // `-rpath A A` is one mention.
  const mentions = (['-rpath', '-add_rpath', '-delete_rpath'] as const).flatMap((flag) => line.uses(flag));
  const contested = firstRepeat(mentions.flatMap((operands) => [...new Set(operands)]));
  if (contested !== undefined) line.refuse(`The rpath ${contested} is in more than one edit.`);

  const real = realpathSync(path);
  const file = readMachO(real);
  if (!file?.slices.every(isCode)) throw new XbinError(`${path}: not a Mach-O program or library. Check the path.`);
  const edits = file.slices.map((slice) => ({ slice, names: editedNames(slice, line) }));
  if (edits.every(({ slice, names }) => sameNames(names, namesOf(slice.macho)))) return;
  const warnings = new Set<string>();
  const slices = edits.map((edit) => renamedSlice(path, edit, (message) => warnings.add(message)));
  replaceMachO(real, slices, file.container, statSync(real).mode);
  for (const message of warnings) warn(message);
}

/** Every edit refers to the names that the file had at the start. */
function editedNames({ macho, path, arch }: CodeSlice, line: CommandLine<Flag>): Names {
  const old = namesOf(macho);
  const refuse = (cause: string): never => {
    throw new XbinError(`${path} (${arch}): ${cause}. Leave that edit out.`);
  };
  // An edit takes the first of equal rpaths, so that -delete_rpath mends a file that has one twice.
  const rpaths: (string | undefined)[] = [...old.rpaths];
  for (const [from = '', to] of [...line.uses('-delete_rpath'), ...line.uses('-rpath')]) {
    if (!old.rpaths.includes(from)) refuse(`it has no LC_RPATH with the path ${from}`);
    if (to !== undefined && to !== from && old.rpaths.includes(to)) refuse(duplicate(to));
    rpaths[old.rpaths.indexOf(from)] = to;
  }
  for (const rpath of line.values('-add_rpath')) {
    if (old.rpaths.includes(rpath)) refuse(duplicate(rpath));
    rpaths.push(rpath);
  }
  const changes = line.uses('-change');
  const id = line.single('-id');
  return {
    id: old.id === undefined ? undefined : (id ?? old.id),
    dependencies: old.dependencies.map((name) => changes.find(([from]) => from === name)?.[1] ?? name),
    rpaths: rpaths.filter((rpath) => rpath !== undefined),
  };
}

/** Scripts look for Apple's words "would duplicate path" to let this fault pass. */
function duplicate(rpath: string): string {
  return `the edit would duplicate path, file already has LC_RPATH for ${rpath}`;
}

import { chmodSync, realpathSync, renameSync, rmSync, statSync } from 'node:fs';
import { editedHeader, type Names, namesOf } from '../formats/macho/edit.js';
import { type CodeSlice, isCode } from '../formats/macho/model.js';
import { readMachO } from '../formats/macho/read.js';
import { copiedSlice, writeMachO } from '../formats/macho/write.js';
import { signatureSettings } from '../signing/settings.js';
import { signedSlice } from '../signing/sign-slice.js';
import { editFault } from '../signing/sign-tree.js';
import { UsageError, XbinError } from '../support/errors.js';
import { FaultsError } from '../support/fault.js';

interface Edit {
  flag: keyof typeof OPERANDS;
  operands: string[];
}

const OPERANDS = { '-id': 1, '-change': 2, '-add_rpath': 1, '-delete_rpath': 1, '-rpath': 2 } as const;
const USAGE = 'Give one file, and any of -id NAME, -change OLD NEW, -add_rpath NEW, -delete_rpath OLD, -rpath OLD NEW.';

const isFlag = (word: string): word is Edit['flag'] => Object.hasOwn(OPERANDS, word);

/** Does what Apple's tool does with these arguments. A signed slice is signed again, ad hoc, so that it still runs. */
export function installNameTool(args: readonly string[], warn: (message: string) => void): void {
  const { edits, path } = parse(args);
  const real = realpathSync(path);
  const file = readMachO(real);
  if (!file?.slices.every(isCode)) throw new XbinError(`${path}: not a Mach-O program or library. Check the path.`);

  const slices = file.slices.map((slice) => {
    const names = editedNames(slice, edits);
    const signed = slice.macho.signature !== undefined;
    const fault = editFault(path, { slice, names }, signed);
    if (fault) throw new FaultsError([fault]);
    if (!signed) return copiedSlice(slice, editedHeader(slice.macho, names));
    return signedSlice(slice, names, signatureSettings({ path, originals: [slice], loadsBundledCode: false, warn }));
  });
  const partial = `${real}.${process.pid}.partial`;
  try {
    writeMachO(partial, slices, file.container);
    chmodSync(partial, statSync(real).mode);
    renameSync(partial, real);
  } finally {
    rmSync(partial, { force: true });
  }
}

function parse(args: readonly string[]): { edits: Edit[]; path: string } {
  const rest = [...args];
  const edits: Edit[] = [];
  const files: string[] = [];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (isFlag(word) && rest.length >= OPERANDS[word])
      edits.push({ flag: word, operands: rest.splice(0, OPERANDS[word]) });
    else if (word.startsWith('-')) throw new UsageError(`${word} is unknown, or lacks a value. ${USAGE}`);
    else files.push(word);
  }
  const [path] = files;
  if (path === undefined || files.length > 1 || edits.length === 0) throw new UsageError(USAGE);
  return { edits, path };
}

/** Every edit refers to the names that the file had at the start. */
function editedNames({ macho, path, arch }: CodeSlice, edits: readonly Edit[]): Names {
  const old = namesOf(macho);
  const given = (flag: Edit['flag']): string[][] =>
    edits.filter((edit) => edit.flag === flag).map((edit) => edit.operands);
  const renamed = (flag: Edit['flag'], name: string): string =>
    given(flag).find(([from]) => from === name)?.[1] ?? name;

  const deleted = given('-delete_rpath').flat();
  const absent = [...deleted, ...given('-rpath').flatMap((pair) => pair.slice(0, 1))].find(
    (it) => !old.rpaths.includes(it),
  );
  if (absent !== undefined) throw new XbinError(`${path} (${arch}): it has no rpath ${absent}. Leave that edit out.`);
  const kept = old.rpaths.filter((rpath) => !deleted.includes(rpath)).map((rpath) => renamed('-rpath', rpath));
  const rpaths = [...kept, ...given('-add_rpath').flat()];
  const twice = rpaths.find((rpath, index) => rpaths.indexOf(rpath) !== index && rpath !== old.rpaths[index]);
  if (twice !== undefined)
    throw new XbinError(`${path} (${arch}): it has the rpath ${twice} already. Leave that edit out.`);

  const dependencies = old.dependencies.map((name) => renamed('-change', name));
  return { id: given('-id').at(-1)?.[0] ?? old.id, dependencies, rpaths };
}

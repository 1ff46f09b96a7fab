// The Desktop Entry Specification, as far as an AppImage needs it. An entry is edited as text, so the rest stays.
import { readFileSync } from 'node:fs';
import { XbinError } from '../../support/errors.js';
import { decodeText } from '../../support/text/text.js';

/** Further groups describe actions, and have keys of the same names. */
const MAIN_GROUP = /^\[Desktop Entry][ \t]*\n(?:(?!\[).*\n)*/m;

export const NEW_ENTRY = '[Desktop Entry]\nType=Application\n';

export function readEntryFile(path: string): string {
  const text = decodeText(readFileSync(path), path).replace(/\r\n?/g, '\n').replace(/\n*$/, '\n');
  if (MAIN_GROUP.test(text)) return text;
  throw new XbinError(`${path}: it has no group [Desktop Entry]. Correct or remove it.`);
}

function lineOf(key: string): RegExp {
  return new RegExp(`^[ \\t]*${key}[ \\t]*=[ \\t]*(.*?)[ \\t]*$`, 'm');
}

export function valueIn(entry: string, key: string): string | undefined {
  return lineOf(key).exec(MAIN_GROUP.exec(entry)?.[0] ?? '')?.[1] || undefined;
}

export function withValue(entry: string, key: string, value: string): string {
  const line = `${key}=${value.replace(/[\\\n\r\t]/g, (character) => JSON.stringify(character).slice(1, -1))}`;
  return entry.replace(MAIN_GROUP, (group) =>
    lineOf(key).test(group)
      ? group.replace(lineOf(key), () => line)
      : group.replace(/\n+$/, (end) => `\n${line}${end}`),
  );
}

/** The name of the program that it starts. */
export function programOf(entry: string): string | undefined {
  const command = (valueIn(entry, 'Exec') ?? '').replace(/^(\S*\/)?env(\s+\w+=\S*)*\s+/, '');
  const [, quoted, plain] = /^(?:"((?:\\\\.|[^"])*)"|(\S+))/.exec(command) ?? [];
  return (quoted?.replace(/\\\\(.)/g, '$1') ?? plain)?.replaceAll('%%', '%').split('/').at(-1);
}

export function commandFor(program: string): string {
  const word = /^[\w.+-]+$/.test(program) ? program : `"${program.replace(/["`$\\]/g, '\\$&')}"`;
  return word.replaceAll('%', '%%');
}

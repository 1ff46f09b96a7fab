import type { Part, Variable } from '../../formats/manifest.js';
import { joinParts, USER_VARIABLES } from '../../formats/manifest.js';
import { UsageError } from '../../support/errors.js';
import type { Fault } from '../../support/fault.js';
import { FORMAT_VERSION } from '../../support/records/versioned.js';

export const SETTINGS_FILE = 'xbin-env.txt';

const ESCAPES: Record<string, string> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r' };

export function settingLine({ verb, name, value }: Variable): string {
  return escaped(`${verb} ${name}=${value}`);
}

/** The line that leads from the library's folder to the bundle's. */
export function bundleLine(path: string): string {
  return escaped(`bundle ${path || '.'}`);
}

function escaped(line: string): string {
  return line.replace(/[\\\n\r]/g, (char) => ESCAPES[char] ?? char);
}

export function settingsText(bundle: string, variables: readonly Variable[]): string {
  return `${[...new Set([`version ${FORMAT_VERSION}`, bundle, ...variables.map(settingLine)])].join('\n')}\n`;
}

/** The lines that the library acts on. It ends one at a carriage return, and needs the bundle's place before any other. */
export function linesAsRead(text: string): string[] {
  const lines = text.split('\n').map((line) => line.replace(/\r.*/s, ''));
  const start = lines.findIndex((line) => line.startsWith('bundle '));
  return lines.filter((line, index) => line.startsWith('version ') || (start >= 0 && index >= start));
}

/** In the order in which they are set: the user's own come last, and win. */
export function variablesOf(parts: readonly Part[]): Variable[] {
  const isLast = ({ name }: Part): number => Number(name === USER_VARIABLES);
  return joinParts(parts)
    .sort((left, right) => isLast(left) - isLast(right))
    .flatMap(({ variables }) => variables);
}

export function sharesOwner(left: Pick<Part, 'owners'>, right: Pick<Part, 'owners'>): boolean {
  return left.owners.some((owner) => right.owners.includes(owner));
}

/** The parts whose variables go into the file `settings`: those of `owners`, and of all who share that file. */
export function partsSetBy(settings: string, parts: readonly Part[], owners: readonly string[] = []): Part[] {
  const sharers = { owners: [...owners, ...parts.flatMap((part) => (part.files.has(settings) ? part.owners : []))] };
  return parts.filter((part) => part.owners.length === 0 || sharesOwner(part, sharers));
}

/** Programs that share their libraries also share the file that sets their variables. */
export function rivalVariables(settings: string, parts: readonly Part[]): Fault[] {
  const given = parts.flatMap((part) =>
    part.name === USER_VARIABLES ? part.variables.map((variable) => ({ ...variable, owners: part.owners })) : [],
  );
  return given.flatMap((one, index): Fault | [] => {
    const other = given
      .slice(0, index)
      .find((each) => each.name === one.name && each.value !== one.value && !sharesOwner(each, one));
    if (!other || other.owners.length === 0) return [];
    const [first, second] = [other, one].map(({ owners, name, value }) => `${owners[0]} has --env ${name}=${value}`);
    const cause = `${first} and ${second}, but programs that share their libraries share their variables`;
    const remedy = 'Give both one value, or each its own --lib-dir and folder.';
    return { kind: 'conflict', subject: settings, archs: [], cause, remedy };
  });
}

export function parseVariable(text: string): Variable {
  const [, name, value] = /^([A-Za-z_]\w*)=([^\0]*)$/.exec(text) ?? [];
  if (name !== undefined && value !== undefined) return { verb: 'export', name, value };
  throw new UsageError(`--env ${text}: give NAME=VALUE, with only letters, digits and _ in the name.`);
}

export function listVariables(variables: readonly Variable[]): string {
  const firsts = variables.filter(
    (each) => each.verb !== 'existing' || each === variables.find(({ name }) => name === each.name),
  );
  return [...new Set(firsts.map(({ name, value }) => `${name}=${value}`))].join(', ');
}

import { existsSync } from './files/read.js';

/** One option, from which its flag, its CMake keyword, its help and its name in errors follow. */
export interface Option {
  help: string;
  /** What the help calls its value. A switch has none. */
  value?: string;
  /** How a list is given on the command line. */
  list?: 'repeated' | 'commas';
  /** Whether a build file's value is a path from its source folder. A name such as an identity only may be one. */
  path?: 'always' | 'if it exists' | 'before =';
  /** The CMake keyword, if it is not the name in capitals. */
  keyword?: string;
  /** CMake's own variable for it, which serves in place of a keyword. */
  cmakeVariable?: string;
}

/** By the name that the API takes. */
export type OptionTable = Readonly<Record<string, Option>>;

export type Values<Table extends OptionTable> = {
  -readonly [Name in keyof Table]?: Table[Name] extends { list: string }
    ? string[]
    : Table[Name] extends { value: string }
      ? string
      : boolean;
};

export function flagOf(name: string): string {
  return `--${name.replace(/[A-Z]/g, '-$&').toLowerCase()}`;
}

export function cmakeNameOf(name: string, { keyword, cmakeVariable }: Option): string {
  return cmakeVariable ?? keyword ?? name.replace(/[A-Z]/g, '_$&').toUpperCase();
}

/** The values that are set, of the options that `table` has. */
export function pickOptions<Table extends OptionTable>(table: Table, values: object): Values<Table> {
  return Object.fromEntries(
    Object.entries(values).filter(([name, value]) => Object.hasOwn(table, name) && value !== undefined),
  ) as Values<Table>;
}

/** Has `locate` turn each path among `values` into one that holds in any folder. */
export function locatePaths<Given extends object>(
  table: OptionTable,
  values: Given,
  locate: (path: string) => string,
): Given {
  const located = Object.entries(values).map(([name, value]) => {
    const kind = table[name]?.path;
    if (kind === undefined || !value) return [name, value];
    const find = (text: string): string => {
      const exists = (path: string): boolean => existsSync(locate(path));
      if (kind !== 'before =') return kind === 'always' || exists(text) ? locate(text) : text;
      const { path, destination } = splitDestination(text, exists);
      return destination === undefined ? locate(path) : `${locate(path)}=${destination}`;
    };
    return [name, Array.isArray(value) ? value.map(find) : find(value)];
  });
  return Object.fromEntries(located);
}

/** Reads `PATH[=DEST]`. A path may have `=` in it, so the text is split at the last one, unless a file has all of it as its name. */
export function splitDestination(
  text: string,
  exists = (path: string): boolean => existsSync(path),
): { path: string; destination?: string } {
  const at = exists(text) ? -1 : text.lastIndexOf('=');
  return at < 0 ? { path: text } : { path: text.slice(0, at), destination: text.slice(at + 1) };
}

import { UsageError } from '../../support/errors.js';

/** One line of the file that the library in native/ reads. */
export interface Variable {
  /**
   * `export` is a `set` that the bundle's scripts inherit. `default` yields to the user's value, and `existing` also
   * needs the file that it names.
   */
  verb: 'set' | 'export' | 'default' | 'prepend' | 'existing';
  name: string;
  /** `{bundle}` stands for the bundle's folder. */
  value: string;
}

export const SETTINGS_FILE = 'xbin-env.txt';

const ESCAPES: Record<string, string> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r' };

/** `pathToBundle` starts from the library's folder. */
export function settingsText(pathToBundle: string, variables: readonly Variable[]): string {
  const lines = [
    `bundle ${pathToBundle || '.'}`,
    ...variables.map(({ verb, name, value }) => `${verb} ${name}=${value}`),
  ];
  return [...new Set(lines)].map((line) => `${line.replace(/[\\\n\r]/g, (char) => ESCAPES[char] ?? char)}\n`).join('');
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

// A request is a file that cmake-modules/compat/xbin/Call.cmake writes, and a reply is CMake code that it evaluates.

import { readFileSync } from 'node:fs';
import { XbinError } from '../../support/errors.js';
import { unmatchedBracket } from '../../toolchain/render/quoting/cmake.js';

/** One `NAME=VALUE` a line. Values are in hexadecimal, so that CMake needs to escape nothing. */
export class Request {
  private readonly fields: Map<string, string>;

  constructor(path: string) {
    const lines = [...readFileSync(path, 'latin1').matchAll(/^(\w+)=([\da-f]*)/gm)];
    this.fields = new Map(lines.map(([, name = '', value = '']) => [name, Buffer.from(value, 'hex').toString()]));
  }

  find(name: string): string | undefined {
    return this.fields.get(name);
  }

  text(name: string): string {
    return this.find(name) ?? '';
  }

  list(name: string): string[] {
    return this.text(name)
      .split(/(?<!\\);/)
      .filter((item) => item !== '')
      .map((item) => item.replaceAll('\\;', ';'));
  }

  /** As if() reads a variable. */
  flag(name: string): boolean {
    return !/^(|0|off|no|false|n|ignore|(.*-)?notfound)$/i.test(this.text(name));
  }
}

export type Value = string | number | readonly string[];

/** A call of a CMake command. */
export function call(command: string, ...args: Value[]): string {
  return `${command}(${args.map(argument).join(' ')})`;
}

/** The commands that set `_xbin_NAME` for each result. */
export function results(values: Record<string, Value>): string[] {
  return Object.entries(values).map(([name, value]) => call('set', `_xbin_${name}`, value));
}

function argument(value: Value): string {
  const text = typeof value === 'object' ? value.map(listItem).join(';') : String(value);
  return `"${text.replace(/[\\"$@]/g, '\\$&').replaceAll('\r', '\\r')}"`;
}

function listItem(item: string): string {
  if (!unmatchedBracket(item) && !item.includes(';')) return item;
  throw new XbinError(`${item}: a CMake list cannot hold a name with ';' or an unmatched bracket. Rename it.`);
}

import { readFileSync } from '../../support/files/read.js';

/** What CMake code wrote for xbin: lines of `key=value`, where a key may repeat. */
export class Fields {
  private readonly lines: string[];

  constructor(file: string) {
    this.lines = readFileSync(file, 'utf8').split(/\r?\n/);
  }

  get entries(): [string, string][] {
    return this.lines.filter((line) => line.includes('=')).map((line) => line.split(/=(.*)/s, 2) as [string, string]);
  }

  all(key: string): string[] {
    return this.lines.flatMap((line) => (line.startsWith(`${key}=`) ? line.slice(key.length + 1) || [] : []));
  }

  one(key: string): string | undefined {
    return this.all(key)[0];
  }

  /** A semicolon that is part of an item has a backslash before it. */
  list(key: string): string[] {
    return this.all(key).flatMap((value) =>
      value.split(/(?<!\\);/).flatMap((item) => item.replace(/\\+;/g, ';') || []),
    );
  }
}

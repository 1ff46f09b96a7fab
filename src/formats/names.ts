// Symbol names stay bytes in their tables: a large bundle has hundreds of thousands, and few are ever shown.

/** No compiler makes a longer name. Comparisons stop here, so a table with no end to its names stays cheap. */
export const MAX_NAME_SIZE = 1 << 16;

/** Of any one table of symbols or names. */
export const MAX_TABLE_SIZE = 1 << 28;

/** Orders two names that end at a NUL, or with their tables, as `strcmp` does. */
export function compareNames(left: Buffer, leftAt: number, right: Buffer, rightAt: number): number {
  for (let index = 0; index < MAX_NAME_SIZE; index++) {
    const byte = left[leftAt + index] ?? 0;
    const difference = byte - (right[rightAt + index] ?? 0);
    if (difference !== 0 || byte === 0) return difference;
  }
  return 0;
}

export function nameLength(table: Buffer, at: number): number {
  let length = 0;
  while (length < MAX_NAME_SIZE && table[at + length]) length++;
  return length;
}

export function nameAt(table: Buffer, at: number): string {
  return table.toString('utf8', at, at + nameLength(table, at));
}

/** `3 files`, `1 library`. */
export function count(amount: number, singular: string, plural = `${singular}s`): string {
  return `${amount} ${amount === 1 ? singular : plural}`;
}

/** Lines with aligned columns; the last cell of a row is not padded. */
export function columns(rows: readonly (readonly string[])[], gap = 2): string[] {
  const widths: number[] = [];
  for (const row of rows) {
    row.slice(0, -1).forEach((cell, index) => {
      widths[index] = Math.max(widths[index] ?? 0, cell.length);
    });
  }
  const pad = (cell: string, index: number): string => cell.padEnd((widths[index] ?? 0) + gap);
  return rows.map((row) => row.map(pad).join('').trimEnd());
}

/** An order that is the same in every locale, so output is too. */
export function compareText(left: string, right: string): number {
  return left < right ? -1 : Number(left > right);
}

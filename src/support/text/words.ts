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

/** `a, b and 3 more`. */
export function listSome(names: readonly string[], most: number, show = (name: string): string => name): string {
  const shown = names.slice(0, most).map(show).join(', ');
  return names.length > most ? `${shown} and ${names.length - most} more` : shown;
}

/** A tool's output, to follow the first line of an error. */
export function indented(output: string): string {
  return output.trim().replace(/^/gm, '  ');
}

export function lastLines(output: string, most: number): string {
  return output.trimEnd().split('\n').slice(-most).join('\n');
}

const JSON_VERSION = 1;
const COLOURS = { red: 31, green: 32, yellow: 33, dim: 2, bold: 1 } as const;

/** Colours `text` if `stream` is a terminal that wants it. */
export function paint(text: string, colour: keyof typeof COLOURS, stream: NodeJS.WriteStream): string {
  const wanted = stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  return wanted ? `\x1b[${COLOURS[colour]}m${text}\x1b[0m` : text;
}

/** A command's result. */
export function printLines(lines: readonly string[]): void {
  if (lines.length > 0) process.stdout.write(`${lines.join('\n')}\n`);
}

/** A command's result under `--json`. */
export function printJson(result: object): void {
  printLines([JSON.stringify({ version: JSON_VERSION, ...result }, undefined, 2)]);
}

export function printProgress(message: string): void {
  process.stderr.write(`${message}\n`);
}

export function printWarning(message: string): void {
  printProgress(`${paint('warning:', 'yellow', process.stderr)} ${message}`);
}

export function printError(message: string): void {
  printProgress(`${paint('error:', 'red', process.stderr)} ${message}`);
}

export interface JsonFlag {
  json?: boolean;
}

/** Prints a command's warnings, and its result in the form that was asked for. */
export function report(flags: JsonFlag, result: object, lines: () => string[]): void {
  if ('warnings' in result && Array.isArray(result.warnings)) result.warnings.forEach(printWarning);
  if (flags.json) printJson(result);
  else printLines(lines());
}

/** Whether a line of progress can be drawn over. */
export function isLive(): boolean {
  return process.stderr.isTTY && process.env.TERM !== 'dumb';
}

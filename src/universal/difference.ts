import { readFileSync, statSync } from 'node:fs';
import { structuredPatch } from 'diff';

const MAX_TEXT_SIZE = 1 << 20;
const MAX_LINES = 20;
const MAX_EDITS = 2000;

/** The bytes at `source` may be a rewritten copy of the file that the user knows as `name`. */
interface Side {
  name: string;
  source: string;
}

/** The first lines of a unified diff, or the sizes of files that are not text. */
export function describeDifference(left: Side, right: Side): string[] {
  const [before, after] = [left, right].map(({ source }) => readIfText(source));
  const heading = [`--- ${left.name}`, `+++ ${right.name}`];
  const patch =
    before === undefined || after === undefined
      ? undefined
      : structuredPatch(left.name, right.name, before, after, '', '', { context: 1, maxEditLength: MAX_EDITS });
  if (!patch) return [left, right].map(({ name, source }) => `${name}: ${statSync(source).size} bytes`);
  const lines = patch.hunks.flatMap(({ oldStart, lines: changed }) => [
    `@@ line ${oldStart}`,
    ...changed.map((line) => line.replaceAll('\r', '\\r')),
  ]);
  return [...heading, ...lines.slice(0, MAX_LINES), ...(lines.length > MAX_LINES ? ['...'] : [])];
}

function readIfText(path: string): string | undefined {
  const bytes = statSync(path).size > MAX_TEXT_SIZE ? undefined : readFileSync(path);
  return bytes?.includes(0) ? undefined : bytes?.toString();
}

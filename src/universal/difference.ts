import { structuredPatch } from 'diff';
import { unlessDamaged } from '../formats/bytes.js';
import { readElf } from '../formats/elf/read.js';
import { readPe } from '../formats/pe/read.js';
import { readFileSync, statSync } from '../support/files/read.js';
import { decodeText } from '../support/text/text.js';

const MAX_TEXT_SIZE = 1 << 20;
const MAX_LINES = 20;
const MAX_COLUMNS = 200;
const MAX_EDITS = 2000;

/** The bytes at `source` may be a rewritten copy of the file that the user knows as `name`. */
interface Side {
  name: string;
  source: string;
}

/** The first lines of a unified diff, or the sizes of files that are not text. */
export function describeDifference(left: Side, right: Side): string[] {
  const [before, after] = [left, right].map(({ source }) => readIfText(source));
  const sizes = [left, right].map(({ name, source }) => `${name}: ${statSync(source).size} bytes`);
  if (before === undefined || after === undefined) return [...sizes, ...unjoinableCode(left, right)];
  if (before === after) return [...sizes, 'They hold the same text, and differ in their encoding or byte-order mark.'];
  const patch = structuredPatch(left.name, right.name, before, after, '', '', { context: 1, maxEditLength: MAX_EDITS });
  if (!patch) return sizes;
  const lines = patch.hunks.flatMap((hunk) => [`@@ line ${hunk.oldStart}`, ...shortened(hunk.lines).map(visible)]);
  const more = lines.length > MAX_LINES ? ['...'] : [];
  return [`--- ${left.name}`, `+++ ${right.name}`, ...lines.slice(0, MAX_LINES), ...more];
}

/** --prefer would drop an architecture here, so the user is told what does serve both. */
function unjoinableCode(...sides: Side[]): string[] {
  const [one, other] = sides.map(({ source }) => unlessDamaged(() => (readElf(source) ?? readPe(source))?.arch));
  if (!one || !other || one === other) return [];
  return [`They are for ${one} and ${other}, and only Mach-O holds several architectures. Ship a folder for each.`];
}

function readIfText(path: string): string | undefined {
  if (statSync(path).size > MAX_TEXT_SIZE) return undefined;
  const bytes = readFileSync(path);
  let text: string;
  try {
    text = decodeText(bytes, path);
  } catch {
    // The code page is not known, so its letters are shown as bytes.
    text = bytes.toString('latin1').replace(/[\x80-\xff]/g, escaped);
  }
  return text.includes('\0') ? undefined : text;
}

/** Cuts long lines down to the place where the first changed one starts to differ. */
function shortened(lines: readonly string[]): string[] {
  const [removed = '', added = ''] = ['-', '+'].map((sign) => lines.find((line) => line.startsWith(sign)));
  let column = 1;
  while (column < removed.length && removed[column] === added[column]) column++;
  return lines.map((line) => {
    const start = Math.max(1, Math.min(column - MAX_COLUMNS / 2, line.length - MAX_COLUMNS));
    const end = start + MAX_COLUMNS;
    return [line[0], start > 1 ? '...' : '', line.slice(start, end), end < line.length ? '...' : ''].join('');
  });
}

/** A terminal would obey control characters, and not show them. */
function visible(line: string): string {
  return line.replace(/(?!\t)\p{Cc}/gu, escaped);
}

function escaped(character: string): string {
  return character === '\r' ? '\\r' : `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`;
}

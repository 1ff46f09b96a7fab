// The property list library holds a whole document as a DOM, at about 10 kB for each sealed file. So a seal passes
// through it in pieces, each a complete property list with a part of one table.
import { buildPlist, type Dictionary, isDictionary, type PlistValue, parsePlist } from '../../support/text/plist.js';

const ENTRIES_PER_PIECE = 100;
const SCANNED_AT_ONCE = 1 << 16;

type Entries = Iterable<[string, PlistValue]>;

/** The bytes of `CodeResources`. A long table may make its entries on demand. `path` names the file in an error. */
export function encodeSeal(tables: Record<string, Dictionary | Entries>, path: string): Buffer {
  const parts: Buffer[] = [];
  let piece: Dictionary = {};
  const write = (isLast: boolean): void => {
    const bytes = buildPlist(piece, path);
    // Where a table goes on, the tags that open or close it and the document are left out.
    const start = parts.length === 0 ? 0 : bytes.indexOf('<dict>', bytes.indexOf('</key>')) + '<dict>'.length;
    const tableEnd = bytes.lastIndexOf('</dict>', bytes.lastIndexOf('</dict>') - 1);
    parts.push(bytes.subarray(start, isLast ? bytes.length : bytes.lastIndexOf('\n', tableEnd)));
  };
  for (const [name, table] of Object.entries(tables)) {
    let batch: Dictionary = Object.create(null);
    let count = 0;
    piece[name] = batch;
    for (const [key, value] of Symbol.iterator in table ? (table as Entries) : Object.entries(table)) {
      if (count > 0 && count % ENTRIES_PER_PIECE === 0) {
        write(false);
        batch = Object.create(null);
        piece = { [name]: batch };
      }
      batch[key] = value;
      count++;
    }
  }
  write(true);
  return Buffer.concat(parts);
}

/** The tables of a `CodeResources`, whoever wrote it, but for those in `unwanted`. */
export function decodeSeal(seal: Buffer, unwanted: readonly string[] = []): Map<string, Dictionary> {
  const tables = new Map<string, Dictionary>();
  for (const piece of piecesOf(seal)) {
    for (const [name, table] of Object.entries(parsePlist(piece, 'CodeResources'))) {
      if (isDictionary(table) && !unwanted.includes(name))
        tables.set(name, Object.assign(tables.get(name) ?? Object.create(null), table));
    }
  }
  return tables;
}

function* tagsOf(seal: Buffer): Generator<{ tag: string; at: number }> {
  // A comment or CDATA could hold what looks like a tag.
  if (seal.includes('<!--') || seal.includes('<![')) return;
  for (let start = 0; start >= 0; ) {
    const next = seal.indexOf('<key>', start + SCANNED_AT_ONCE);
    const text = seal.toString('latin1', start, next < 0 ? seal.length : next);
    for (const { 0: tag, index } of text.matchAll(/<\/?(?:dict|array)\s*>|<key>[^<]*<\/key>/g))
      yield { tag, at: start + index };
    start = next;
  }
}

function* piecesOf(seal: Buffer): Generator<Buffer> {
  let [depth, entries, start] = [0, 0, 0];
  let [tableKey, opening] = ['', ''];
  for (const { tag, at } of tagsOf(seal)) {
    if (!tag.startsWith('<key')) depth += tag.startsWith('</') ? -1 : 1;
    else if (depth === 1) tableKey = tag;
    else if (depth === 2 && ++entries % ENTRIES_PER_PIECE === 0) {
      yield Buffer.from(`${opening}${seal.toString('latin1', start, at)}</dict></dict></plist>`, 'latin1');
      [opening, start] = [`<plist><dict>${tableKey}<dict>`, at];
    }
  }
  yield Buffer.concat([Buffer.from(opening, 'latin1'), seal.subarray(start)]);
}

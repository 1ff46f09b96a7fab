// The property list library holds a whole document as a DOM, at about 10 kB for each sealed file. So a seal passes
// through it in pieces, each a complete property list with a part of one table.
import { buildPlist, type Dictionary, isDictionary, parsePlist } from '../support/plist.js';

const ENTRIES_PER_PIECE = 500;

/** The bytes of `CodeResources`. `path` names it in an error. */
export function encodeSeal(tables: Record<string, Dictionary>, path: string): Buffer {
  const pieces: Dictionary[] = [{}];
  const parts: Buffer[] = [];
  for (const [name, table] of Object.entries(tables)) {
    const entries = Object.entries(table);
    const batch = (at: number): Dictionary => ({
      [name]: Object.fromEntries(entries.slice(at, at + ENTRIES_PER_PIECE)),
    });
    pieces.push({ ...pieces.pop(), ...batch(0) });
    for (let at = ENTRIES_PER_PIECE; at < entries.length; at += ENTRIES_PER_PIECE) pieces.push(batch(at));
  }
  for (const [index, piece] of pieces.entries()) {
    const bytes = buildPlist(piece, path);
    // Where a table goes on, the tags that open or close it and the document are left out.
    const start = index === 0 ? 0 : bytes.indexOf('<dict>', bytes.indexOf('</key>')) + '<dict>'.length;
    const tableEnd = bytes.lastIndexOf('</dict>', bytes.lastIndexOf('</dict>') - 1);
    parts.push(bytes.subarray(start, index === pieces.length - 1 ? bytes.length : bytes.lastIndexOf('\n', tableEnd)));
  }
  return Buffer.concat(parts);
}

/** The tables of a `CodeResources`, whoever wrote it. */
export function decodeSeal(seal: Buffer): Map<string, Dictionary> {
  const tables = new Map<string, Dictionary>();
  for (const piece of piecesOf(seal)) {
    for (const [name, table] of Object.entries(parsePlist(piece, 'CodeResources'))) {
      if (isDictionary(table)) tables.set(name, Object.assign(tables.get(name) ?? {}, table));
    }
  }
  return tables;
}

function* piecesOf(seal: Buffer): Generator<Buffer> {
  // A comment or CDATA could hold what looks like a tag.
  const text = seal.includes('<!--') || seal.includes('<![') ? '' : seal.toString('latin1');
  let [depth, entries, start] = [0, 0, 0];
  let [tableKey, opening] = ['', ''];
  for (const { 0: tag, index } of text.matchAll(/<\/?(?:dict|array)\s*>|<key>[^<]*<\/key>/g)) {
    if (!tag.startsWith('<key')) depth += tag.startsWith('</') ? -1 : 1;
    else if (depth === 1) tableKey = tag;
    else if (depth === 2 && ++entries % ENTRIES_PER_PIECE === 0) {
      yield Buffer.from(`${opening}${text.slice(start, index)}</dict></dict></plist>`, 'latin1');
      [opening, start] = [`<plist><dict>${tableKey}<dict>`, index];
    }
  }
  yield Buffer.concat([Buffer.from(opening, 'latin1'), seal.subarray(start)]);
}

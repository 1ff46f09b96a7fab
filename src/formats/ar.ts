import { alignUp } from './bytes.js';
import type { FileReader } from './reader.js';

const MAGIC = '!<arch>\n';
const HEADER_SIZE = 60;
const BSD_LONG_NAME = /^#1\/(\d+)/;

export function isArchive(start: Buffer): boolean {
  return start.toString('latin1', 0, MAGIC.length) === MAGIC;
}

/** The content of each member of a BSD or GNU archive, symbol and name tables included. */
export function* archiveMembers(archive: FileReader): Generator<FileReader> {
  for (let at = MAGIC.length; at < archive.size; ) {
    const header = archive.read(at, HEADER_SIZE, 'an archive member header');
    const sizeField = header.text(48, 10).trim();
    if (header.text(58, 2) !== '`\n' || !/^\d+$/.test(sizeField)) header.fail('an archive member has no valid header');
    const size = Number(sizeField);
    // BSD stores a long name in front of the content, and counts it in the size.
    const nameSize = Number(BSD_LONG_NAME.exec(header.text(0, 16))?.[1] ?? 0);
    yield archive.part(at + HEADER_SIZE + nameSize, size - nameSize, 'an archive member');
    at = alignUp(at + HEADER_SIZE + size, 2);
  }
}

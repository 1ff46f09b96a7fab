import type { FileHandle } from 'node:fs/promises';
import { readRange } from './partitions.js';
import { HAS_CUSTOM_ICON } from './volume.js';

// Offsets and names are those of Apple's Technical Note 1150.
const VOLUME_HEADER = 1024;
const BLOCK_SIZE_FIELD = 40;
const CATALOG_FIRST_EXTENT = 288;
const FIRST_LEAF_NODE_FIELD = 24;
const NODE_SIZE_FIELD = 32;
const FOLDER_RECORD = 1;
const FILE_RECORD = 2;
const ROOT_FOLDER_ID = 2;
const USER_INFO = 48;

/**
 * Corrects the Finder information in a catalog that xorriso wrote, in one extent. xorriso gives each file the type and
 * creator `????`, and `codesign --strict` rejects a file that has any. Returns the names in the catalog.
 */
export async function repairCatalog(file: FileHandle, volume: number, hasIcon: boolean): Promise<Set<string>> {
  const header = await readRange(file, volume + VOLUME_HEADER, 512);
  const blockSize = header.readUInt32BE(BLOCK_SIZE_FIELD);
  const start = volume + header.readUInt32BE(CATALOG_FIRST_EXTENT) * blockSize;
  const catalog = await readRange(file, start, header.readUInt32BE(CATALOG_FIRST_EXTENT + 4) * blockSize);
  const names = new Set<string>();
  for (const record of leafRecords(catalog)) {
    const data = record.subarray(2 + record.readUInt16BE(0));
    const type = data.readUInt16BE(0);
    if (type === FILE_RECORD && data.toString('latin1', USER_INFO, USER_INFO + 8) === '????????')
      data.fill(0, USER_INFO, USER_INFO + 8);
    if (type === FOLDER_RECORD && hasIcon && data.readUInt32BE(8) === ROOT_FOLDER_ID)
      data.writeUInt16BE(HAS_CUSTOM_ICON, USER_INFO + 8);
    const name = Buffer.from(record.subarray(8, 8 + 2 * record.readUInt16BE(6)));
    names.add(name.swap16().toString('utf16le'));
  }
  await file.write(catalog, 0, catalog.length, start);
  return names;
}

/** Each record as a view that starts at its key. */
function* leafRecords(tree: Buffer): Generator<Buffer> {
  const nodeSize = tree.readUInt16BE(NODE_SIZE_FIELD);
  for (let index = tree.readUInt32BE(FIRST_LEAF_NODE_FIELD); index !== 0; ) {
    const node = tree.subarray(index * nodeSize, (index + 1) * nodeSize);
    // The offsets of a node's records are listed backwards from its end.
    for (let record = 1; record <= node.readUInt16BE(10); record++)
      yield node.subarray(node.readUInt16BE(nodeSize - 2 * record));
    index = node.readUInt32BE(0);
  }
}

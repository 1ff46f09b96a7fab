import { gunzipSync } from 'node:zlib';
import { withFile } from '../../formats/reader.js';
import { readFileSync } from '../../support/files/read.js';

const MAGIC = '1f8b08';
const FLAGS = 3;
const HAS_HEADER_CHECKSUM = 2;
const TIME = [4, 8] as const;
const MAX_UNPACKED_SIZE = 1 << 28;

/** One of several gzip files that hold the same bytes, with no time in it, so that the next build gives the same. */
export function timelessGzip(paths: readonly string[]): Buffer | undefined {
  if (!paths.every((path) => withFile(path, (file) => file.peek(3).toString('hex')) === MAGIC)) return undefined;
  const [first, ...others] = paths.map((path) => withoutTime(readFileSync(path)));
  return first && others.every((other) => other.equals(first) || unpackAlike(first, other)) ? first : undefined;
}

function withoutTime(bytes: Buffer): Buffer {
  const isEditable = bytes.length >= TIME[1] && ((bytes[FLAGS] ?? 0) & HAS_HEADER_CHECKSUM) === 0;
  return isEditable ? bytes.fill(0, ...TIME) : bytes;
}

/** The header also has a name and a system, and two releases of gzip may pack differently. */
function unpackAlike(left: Buffer, right: Buffer): boolean {
  const unpack = (bytes: Buffer): Buffer => gunzipSync(bytes, { maxOutputLength: MAX_UNPACKED_SIZE });
  try {
    return unpack(left).equals(unpack(right));
  } catch {
    return false;
  }
}

import { readFileSync } from 'node:fs';
import { naming, XbinError } from '../support/errors.js';

const PNG_START = '89504e470d0a1a0a0000000d49484452';
/** The .icns elements that hold a PNG as it is, by its width. */
const ELEMENT_TYPES: Record<number, string> = { 128: 'ic07', 256: 'ic08', 512: 'ic09', 1024: 'ic10' };

/** An .icns file as it is, or one made around a PNG. */
export function readIcon(path: string): Buffer {
  const bytes = naming(path, () => readFileSync(path));
  const wanted = 'Give an .icns file, or a square PNG of 128, 256, 512 or 1024 pixels.';
  if (bytes.length > 8 && bytes.toString('latin1', 0, 4) === 'icns') {
    if (bytes.readUInt32BE(4) <= bytes.length) return bytes;
    throw new XbinError(`${path}: this icon is cut short. ${wanted}`);
  }
  if (bytes.length < 24 || bytes.toString('hex', 0, 16) !== PNG_START)
    throw new XbinError(`${path}: this is not an icon that macOS reads. ${wanted}`);
  const [width, height] = [bytes.readUInt32BE(16), bytes.readUInt32BE(20)];
  const type = width === height ? ELEMENT_TYPES[width] : undefined;
  if (type === undefined) throw new XbinError(`${path}: it is ${width} by ${height} pixels. ${wanted}`);
  return element('icns', element(type, bytes));
}

function element(type: string, content: Buffer): Buffer {
  const header = Buffer.alloc(8, type);
  header.writeUInt32BE(header.length + content.length, 4);
  return Buffer.concat([header, content]);
}

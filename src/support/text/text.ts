import { XbinError } from '../errors.js';

/** Decodes a text file as people save them: UTF-8 or UTF-16, with or without a byte-order mark. */
export function decodeText(bytes: Buffer, path: string): string {
  const encoding = markedEncoding(bytes, path) ?? declaredEncoding(bytes) ?? 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const cause =
      encoding === 'utf-8' ? describeInvalidUtf8(bytes) : `it is marked as ${encoding}, and cannot be read so`;
    throw new XbinError(`${path}: ${cause}. Save it as UTF-8.`);
  }
}

/** For text that is edited and written back, in whatever encoding: Latin-1 keeps every byte. Drops a byte-order mark. */
export function bytesAsText(bytes: Buffer): string {
  return bytes.toString('latin1').replace(/^\xef\xbb\xbf/, '');
}

function markedEncoding(bytes: Buffer, path: string): string | undefined {
  const start = bytes.toString('hex', 0, 4);
  if (start === 'fffe0000' || start === '0000feff') throw new XbinError(`${path}: it is UTF-32. Save it as UTF-8.`);
  if (start.startsWith('efbbbf')) return 'utf-8';
  // Without a mark, UTF-16 shows by the zero half of the Latin letters that the text starts with.
  if (/^(fffe|(?!00)..00(?!00)..00)/.test(start)) return 'utf-16le';
  return /^(feff|00(?!00)..00(?!00)..)/.test(start) ? 'utf-16be' : undefined;
}

function declaredEncoding(bytes: Buffer): string | undefined {
  const declared = /^\s*<\?xml[^>]*encoding=["']([\w-]+)["']/.exec(bytes.toString('latin1', 0, 200))?.[1];
  // A declaration that reads as single bytes is not in UTF-16, whatever it says.
  return declared === undefined || /^utf-?(8|16)/i.test(declared) ? undefined : declared;
}

function describeInvalidUtf8(bytes: Buffer): string {
  const text = bytes.toString('utf8');
  const before = text.slice(0, Math.max(0, text.indexOf('\uFFFD')));
  const byte = bytes[Buffer.byteLength(before)]?.toString(16);
  const where = `line ${before.split('\n').length} has the byte 0x${byte}`;
  return `${where}, which is not UTF-8. Its encoding is ambiguous: it could be Windows-1252, Mac Roman or another code page`;
}

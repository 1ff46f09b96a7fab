import { readFileSync } from 'node:fs';
import { naming, XbinError } from '../../support/errors.js';
import type { Dictionary } from '../../support/text/plist.js';
import { decodeText } from '../../support/text/text.js';

/** The language, the four buttons, and the line beside them. */
const LABELS = [
  'English',
  'Agree',
  'Disagree',
  'Print',
  'Save...',
  'Choose Agree to accept this license and open the disk image, or Disagree to leave it closed.',
];
/** The default language, and a list of one: region 0, the first resource, one byte a character. */
const LANGUAGES = Buffer.from([0, 0, 0, 1, 0, 0, 0, 0, 0, 0]);

/** The resources that make macOS show a text or RTF file before it opens an image. */
export function licenseResources(path: string): Dictionary {
  const [type, body] = licenseBody(
    naming(path, () => readFileSync(path)),
    path,
  );
  const labels = LABELS.flatMap((label) => [label.length, ...Buffer.from(label)]);
  const resource = (Data: Buffer): Dictionary[] => [{ Attributes: '0x0000', Data, ID: '5000', Name: 'English' }];
  return {
    LPic: resource(LANGUAGES),
    'STR#': resource(Buffer.from([0, LABELS.length, ...labels])),
    [type]: resource(body),
  };
}

/** Plain text is Mac Roman there, so a text with any other character goes in as RTF. */
function licenseBody(bytes: Buffer, path: string): ['TEXT' | 'RTF ', Buffer] {
  if (bytes.toString('latin1', 0, 5) === '{\\rtf') return ['RTF ', bytes];
  const isDocument = /^(%PDF-|PK\p{Cc})/u.test(bytes.toString('latin1', 0, 5));
  const text = isDocument
    ? '\0'
    : decodeText(bytes, path)
        .normalize('NFC')
        .replace(/\r\n|[\n\f]/g, '\r');
  if (text.includes('\0')) throw new XbinError(`${path}: this is not text. Save the licence as plain text or RTF.`);
  if (text.trim() === '') throw new XbinError(`${path}: the licence is empty. Check the path.`);
  if (text.startsWith('{\\rtf')) return ['RTF ', Buffer.from(escapeUnicode(text))];

  const macRoman = new TextDecoder('macintosh').decode(Uint8Array.from({ length: 256 }, (_, code) => code));
  const codes = [...text].map((character) => macRoman.indexOf(character));
  if (!codes.includes(-1)) return ['TEXT', Buffer.from(codes)];
  const escaped = text
    .replace(/[\\{}]/g, '\\$&')
    .replaceAll('\r', '\\par\n')
    .replaceAll('\t', '\\tab ');
  return ['RTF ', Buffer.from(`{\\rtf1\\ansi{\\fonttbl{\\f0 Helvetica;}}\\f0\\fs24\\uc1 ${escapeUnicode(escaped)}}`)];
}

/** RTF writes each UTF-16 unit as a signed number, and then a stand-in for readers that know no Unicode. */
function escapeUnicode(text: string): string {
  return text.replace(/[\u0080-\uffff]/g, (unit) => `\\u${(unit.charCodeAt(0) << 16) >> 16}?`);
}

import type { PlistValueWithBigInt as PlistValue } from 'plist';
import { naming, XbinError } from '../errors.js';
import { readFileSync } from '../files/read.js';
import { decodeText } from './text.js';

export type { PlistValue };
export type Dictionary = Record<string, PlistValue>;

/** A property list's integers have 64 bits, and a JavaScript number would round them. */
const EXACT = { bigint: true } as const;

/** Loaded on first use: its XML parser takes longer to start than a small Linux fixup takes. */
function library(): typeof import('plist') {
  return require('plist');
}

export function isDictionary(value: unknown): value is Dictionary {
  const other = Array.isArray(value) || value instanceof Uint8Array || value instanceof Date;
  return typeof value === 'object' && value !== null && !other;
}

/** Reads an XML or binary property list that holds a dictionary. */
export function readPlist(path: string): Dictionary {
  return parsePlist(
    naming(path, () => readFileSync(path)),
    path,
  );
}

export function parsePlist(bytes: Buffer, path: string): Dictionary {
  const text = bytes.toString('latin1', 0, 6) === 'bplist' ? undefined : decodeText(bytes, path);
  let value: PlistValue;
  try {
    value = text === undefined ? library().parseBinary(new Uint8Array(bytes), EXACT) : parseXml(text);
  } catch (error) {
    const cause = error instanceof Error ? error.message.split('\n')[0] : String(error);
    throw new XbinError(`${path}: this is not a valid property list (${cause}). Correct it; plutil -lint checks one.`);
  }
  if (isDictionary(value)) return value;
  throw new XbinError(`${path}: the property list holds no dictionary. Put its keys inside <dict>.`);
}

/** The XML parser reports what it repairs on the console and goes on. A repaired file may be misread, so that fails. */
function parseXml(text: string): PlistValue {
  const { error, warn } = console;
  const complaints: string[] = [];
  console.error = console.warn = (message: unknown): void => void complaints.push(String(message));
  try {
    const value = library().parse(text.trim(), EXACT);
    if (complaints[0] !== undefined) throw new Error(complaints[0].replace(/^\[xmldom \w+\]\s*/, ''));
    return value;
  } finally {
    Object.assign(console, { error, warn });
  }
}

/** `path` names the file for the error if the text has a character that XML cannot hold. */
export function buildPlist(value: Dictionary, path: string): Buffer {
  try {
    return Buffer.from(`${library().build(value, { indent: '\t' })}\n`);
  } catch (error) {
    const cause = JSON.stringify(error instanceof Error ? error.message : error);
    throw new XbinError(`${path}: a property list cannot hold control characters (${cause}). Rename what has one.`);
  }
}

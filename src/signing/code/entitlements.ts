import { XbinError } from '../../support/errors.js';
import {
  buildPlist,
  type Dictionary,
  isDictionary,
  type PlistValue,
  parsePlist,
  readPlist,
} from '../../support/text/plist.js';
import * as B from './blobs.js';
import type { Signature } from './signature.js';

export interface Entitlements {
  values: Dictionary;
  /** The XML and the DER form. macOS 12 and later read the second. */
  blobs: B.Slots;
}

/** These need a provisioning profile. macOS kills an ad hoc program that claims one. */
const RESTRICTED =
  /^(com\.apple\.(developer|private|vm)\.|(com\.apple\.)?application-identifier$|keychain-access-groups$|aps-environment$)/;

export function restrictedKeys(values: Dictionary): string[] {
  return Object.keys(values).filter((key) => RESTRICTED.test(key));
}

/** The XML is written anew, because the kernel's parser rejects byte-order marks, UTF-16 and comments. */
export function entitlementsOf(values: Dictionary, path: string): Entitlements {
  const der = encode(0x70, [encodeValue(1, path), encodeValue(values, path)]);
  const blobs: B.Slots = new Map([
    [B.CSSLOT_ENTITLEMENTS, B.blob(B.CSMAGIC_EMBEDDED_ENTITLEMENTS, buildPlist(values, path))],
    [B.CSSLOT_DER_ENTITLEMENTS, B.blob(B.CSMAGIC_EMBEDDED_DER_ENTITLEMENTS, der)],
  ]);
  return { values, blobs };
}

export function readEntitlements(path: string): Entitlements {
  return entitlementsOf(readPlist(path), path);
}

/** What an existing signature carries, byte for byte. */
export function signedEntitlements({ blobs }: Signature, path: string): Entitlements | undefined {
  const xml = blobs.get(B.CSSLOT_ENTITLEMENTS);
  if (!xml || xml.length === B.BLOB_HEADER_SIZE) return undefined;
  const values = parsePlist(xml.subarray(B.BLOB_HEADER_SIZE), `the entitlements of ${path}`);
  const der = blobs.get(B.CSSLOT_DER_ENTITLEMENTS);
  const kept: B.Slots = der ? new Map([[B.CSSLOT_DER_ENTITLEMENTS, der]]) : entitlementsOf(values, path).blobs;
  return { values, blobs: kept.set(B.CSSLOT_ENTITLEMENTS, xml) };
}

function encode(tag: number, parts: readonly Uint8Array[]): Buffer {
  const content = Buffer.concat(parts);
  const length = minimalBytes(BigInt(content.length));
  const magnitude = length[0] === 0 ? length.subarray(1) : length;
  const prefix = content.length < 0x80 ? [content.length] : [0x80 | magnitude.length, ...magnitude];
  return Buffer.concat([Buffer.from([tag, ...prefix]), content]);
}

/** Two's complement, big-endian, in as few bytes as hold it. */
function minimalBytes(value: bigint): Buffer {
  let bits = 8;
  while (BigInt.asIntN(bits, value) !== value) bits += 8;
  return Buffer.from(
    BigInt.asUintN(bits, value)
      .toString(16)
      .padStart(bits / 4, '0'),
    'hex',
  );
}

function encodeValue(value: PlistValue, path: string): Buffer {
  if (typeof value === 'boolean') return encode(0x01, [Buffer.from([value ? 0xff : 0])]);
  if (typeof value === 'bigint' || (typeof value === 'number' && Number.isInteger(value)))
    return encode(0x02, [minimalBytes(BigInt(value))]);
  if (value instanceof Uint8Array) return encode(0x04, [value]);
  if (typeof value === 'string') return encode(0x0c, [Buffer.from(value)]);
  if (Array.isArray(value))
    return encode(
      0x30,
      value.map((item) => encodeValue(item, path)),
    );
  if (!isDictionary(value)) {
    throw new XbinError(
      `${path}: an entitlement cannot have the value ${value}. Use a boolean, an integer or a string.`,
    );
  }
  const sorted = Object.entries(value).sort(([left], [right]) => Buffer.compare(Buffer.from(left), Buffer.from(right)));
  return encode(
    0xb0,
    sorted.map((pair) => encodeValue(pair, path)),
  );
}

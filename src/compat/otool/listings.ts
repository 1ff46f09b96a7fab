// Scripts parse these lines, so they are otool's to the space.

import { ByteReader } from '../../formats/bytes.js';
import * as C from '../../formats/macho/constants.js';
import type { Dylib, MachO } from '../../formats/macho/model.js';
import { osVersion, threeParts } from '../../formats/macho/model.js';

type Field = [label: string, value: string | number];

/** `width` is that of the column of labels. */
interface Listing {
  width: number;
  fields(body: ByteReader): Field[];
}

const LC_NAMES = new Map(Object.entries(C).flatMap(([name, cmd]) => (name.startsWith('LC_') ? [[cmd, name]] : [])));

const sdkVersion = (packed: number): string => (packed === 0 ? 'n/a' : osVersion(packed));
const textField = (body: ByteReader): string => `${body.text(body.u32(8))} (offset ${body.u32(8)})`;

const DYLIB: Listing = {
  width: 13,
  fields(body) {
    const version = (at: number): string => (body.u32(at) === 0xffffffff ? 'n/a' : threeParts(body.u32(at)));
    return [
      ['name', textField(body)],
      ['time stamp', `${body.u32(12)} ${ctime(body.u32(12))}`],
      ['      current version', version(16)],
      ['compatibility version', version(20)],
    ];
  },
};

const VERSION_MIN: Listing = {
  width: 9,
  fields: (body) => [
    ['version', osVersion(body.u32(8))],
    ['sdk', sdkVersion(body.u32(12))],
  ],
};

const LISTINGS: Record<number, Listing> = {
  [C.LC_ID_DYLIB]: DYLIB,
  [C.LC_LOAD_DYLIB]: DYLIB,
  [C.LC_LOAD_WEAK_DYLIB]: DYLIB,
  [C.LC_REEXPORT_DYLIB]: DYLIB,
  [C.LC_LOAD_UPWARD_DYLIB]: DYLIB,
  [C.LC_LAZY_LOAD_DYLIB]: DYLIB,
  [C.LC_RPATH]: { width: 13, fields: (body) => [['path', textField(body)]] },
  [C.LC_VERSION_MIN_MACOSX]: VERSION_MIN,
  [C.LC_VERSION_MIN_IPHONEOS]: VERSION_MIN,
  [C.LC_VERSION_MIN_TVOS]: VERSION_MIN,
  [C.LC_VERSION_MIN_WATCHOS]: VERSION_MIN,
  [C.LC_BUILD_VERSION]: { width: 10, fields: buildFields },
  [C.LC_UUID]: { width: 8, fields: (body) => [['uuid', uuid(body)]] },
  [C.LC_CODE_SIGNATURE]: {
    width: 9,
    fields: (body) => [
      ['dataoff', body.u32(8)],
      ['datasize', body.u32(12)],
    ],
  },
};

/** `otool -l`, for the commands that build scripts read. Each keeps its number. */
export function loadCommandLines({ commands, littleEndian }: MachO, path: string): string[] {
  return commands.flatMap(({ cmd, bytes }, index) => {
    const listing = LISTINGS[cmd];
    if (!listing) return [];
    const own = listing.fields(new ByteReader(bytes, path, 0, littleEndian));
    const fields: Field[] = [['cmd', LC_NAMES.get(cmd) ?? cmd], ['cmdsize', bytes.length], ...own];
    return [`Load command ${index}`, ...fields.map(([label, value]) => `${label.padStart(listing.width)} ${value}`)];
  });
}

/** `otool -L`: the file's own name and its libraries, in the order of their commands. */
export function libraryLines({ id, dependencies, commands }: MachO): string[] {
  const libraries: (Dylib & { link?: string })[] = [...(id ? [id] : []), ...dependencies];
  libraries.sort((left, right) => commands.indexOf(left.command) - commands.indexOf(right.command));
  return libraries.map(({ name, compatibilityVersion, currentVersion, link = 'load' }) => {
    const versions = `compatibility version ${threeParts(compatibilityVersion)}, current version ${threeParts(currentVersion)}`;
    return `\t${name} (${versions}${link === 'load' ? '' : `, ${link}`})`;
  });
}

function buildFields(body: ByteReader): Field[] {
  const fields: Field[] = [
    ['platform', body.u32(8)],
    ['sdk', sdkVersion(body.u32(16))],
    ['minos', osVersion(body.u32(12))],
    ['ntools', body.u32(20)],
  ];
  for (let index = 0; index < body.u32(20); index++)
    fields.push(['tool', body.u32(24 + index * 8)], ['version', osVersion(body.u32(28 + index * 8))]);
  return fields;
}

function uuid(body: ByteReader): string {
  const digits = body.part(8, 16).bytes.toString('hex').toUpperCase();
  return digits.replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

/** Local time as C's ctime() words it. */
function ctime(seconds: number): string {
  const [weekday, month, day = '', year, time] = new Date(seconds * 1000).toString().split(' ');
  return `${weekday} ${month} ${day.replace(/^0/, ' ')} ${time} ${year}`;
}

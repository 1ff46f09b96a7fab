// What dyld checks in a header before it maps the file. It holds a file only to the rules of its SDK's year.
import { hex } from '../../formats/bytes.js';
import { LC_BUILD_VERSION, LC_ID_DYLIB, LC_LAZY_LOAD_DYLIB, LC_UUID } from '../../formats/macho/constants.js';
import type { MachO } from '../../formats/macho/model.js';
import { segmentRefusals } from './segments.js';

const MH_DYLDLINK = 0x4;
const LC_REQ_DYLD = 0x80000000;
const [LC_UNIXTHREAD, LC_MAIN] = [0x5, 0x80000028];
/** The commands that dyld must understand, and does, without their flag. */
const KNOWN_REQUIRED = [0x18, 0x1c, 0x1f, 0x22, 0x23, 0x28, 0x33, 0x34, 0x35];
/** The size of each command that has only one, by its number without that flag. */
const FIXED_SIZES: Record<number, number> = {
  ...{ 2: 24, 11: 80, 27: 24, 33: 20, 34: 48, 40: 24, 44: 24 },
  ...Object.fromEntries([0x1e, 0x24, 0x25, 0x26, 0x2f, 0x30, 0x33, 0x34, 0x36, 0x37, 0x38].map((cmd) => [cmd, 16])),
};
/** The year of each system's version 0. */
const BASE_YEARS: Record<string, number> = {
  macos: 2009,
  ios: 2006,
  maccatalyst: 2006,
  tvos: 2006,
  watchos: 2013,
  visionos: 2022,
};

/** Why dyld refuses the slice, in words. Empty if it does not. */
export function headerRefusals(macho: MachO): string[] {
  // Only systems from before these checks load any other processor's code.
  if (!macho.wide || !macho.littleEndian) return [];
  const year = sdkYear(macho);
  const usesDyld = macho.fileType !== 'executable' || (macho.header.readUInt32LE(24) & MH_DYLDLINK) !== 0;
  const causes = usesDyld ? [...commandRefusals(macho, year), ...segmentRefusals(macho, year)] : [];
  return [...new Set(causes)].map((cause) => `${cause}, so dyld refuses it`);
}

/** The autumn in which its SDK came out, and a half more for the update of the spring after. */
function sdkYear({ builds: [build] }: MachO): number {
  const base = BASE_YEARS[build?.platform.replace(/-simulator$/, '') ?? ''];
  if (!build || base === undefined) return 0;
  const [major = 0, minor = 0] = build.sdk.split('.').map(Number);
  if (build.platform === 'macos' && major <= 10) return major === 10 ? 2004 + minor : 0;
  // In 2025 all the systems went on with version 26.
  return (major >= 26 ? 1999 + major : Math.min(base + major, 2026)) + (minor >= 4 ? 0.5 : 0);
}

function* commandRefusals({ commands, fileType, dependencies, id, builds }: MachO, year: number): Generator<string> {
  const count = (...wanted: number[]): number => commands.filter(({ cmd }) => wanted.includes(cmd)).length;
  for (const { cmd, bytes } of commands) {
    const number = cmd % LC_REQ_DYLD;
    const size =
      cmd === LC_BUILD_VERSION ? 24 + 8 * (bytes.length >= 24 ? bytes.readUInt32LE(20) : 0) : FIXED_SIZES[number];
    if (size !== undefined && size !== bytes.length) yield `its load command ${hex(cmd)} has the wrong size`;
    // A later SDK may know more of them.
    if (cmd >= LC_REQ_DYLD && !KNOWN_REQUIRED.includes(number) && year < 2026)
      yield `it requires the unknown load command ${hex(cmd)}`;
  }
  const platforms = [...new Set(builds.map(({ platform }) => platform))].sort().join(' and ');
  if (platforms.includes(' ') && platforms !== 'maccatalyst and macos') yield `it is built for both ${platforms}`;
  if (count(LC_UUID) > 1) yield 'it has several LC_UUID commands';
  if (count(LC_UUID) === 0 && year >= (fileType === 'executable' ? 2025 : 2021))
    yield 'it has no LC_UUID, as after -no_uuid';
  if (count(LC_ID_DYLIB) !== Number(fileType === 'library'))
    yield fileType === 'library'
      ? 'it does not have exactly one install name'
      : 'it has an install name but is no library';
  const linksNothing = dependencies.every(({ command }) => command.cmd === LC_LAZY_LOAD_DYLIB);
  if (linksNothing && year >= 2024.5 && !id?.name.startsWith('/usr/lib/system/'))
    yield 'it does not even link libSystem';
  if (fileType === 'executable' && platforms !== 'driverkit' && count(LC_MAIN, LC_UNIXTHREAD) !== 1)
    yield 'it does not have exactly one entry point';
}

import { closest, distance } from 'fastest-levenshtein';
import { canonicalArch } from '../../support/architectures/canonical.js';
import { UsageError } from '../../support/errors.js';
import { isOlder } from '../../support/versions.js';
import { type Abi, is32Bit, type Os, SLICES, type Slice, systemName, UNIVERSAL_TARGETS } from './known-slices.js';

export type { Slice };

export interface Target {
  name: string;
  slices: [Slice, ...Slice[]];
}

export interface TargetOptions {
  minOs?: string;
  archs?: readonly string[];
}

const OS_ORDER = ['macos', 'ios', 'linux', 'freebsd', 'windows'];
const rank = (name: string): number => OS_ORDER.findIndex((os) => name.startsWith(os));
export const TARGET_NAMES = [...SLICES.map(({ name }) => name), ...Object.keys(UNIVERSAL_TARGETS)].sort(
  (left, right) => rank(left) - rank(right),
);

/** Elsewhere the default comes from the sysroot or the compiler. */
const DEFAULT_MIN_OS: Partial<Record<Os, string>> = { macos: '11.0', ios: '13.0' };

const VERSION = String.raw`\.?(?<version>\d[\d.]*)?`;
/** What may follow the architecture and the vendor in a triple. */
const TRIPLE_ENDINGS: readonly [string, Os, Abi?][] = [
  // The number after `darwin` is the kernel's, which compilers print for their host: it is no minimum.
  [String.raw`(?:darwin[\d.]*|macosx?${VERSION})(?:-none)?`, 'macos'],
  [`ios${VERSION}-sim(?:ulator)?`, 'ios', 'simulator'],
  [`ios${VERSION}(?:-none)?`, 'ios'],
  [`linux(?:-gnu(?:eabihf)?${VERSION})?`, 'linux', 'gnu'],
  ['linux-musl(?:eabihf)?', 'linux', 'musl'],
  [`freebsd${VERSION}(?:-none)?`, 'freebsd'],
  ['mingw32|windows-gnu', 'windows', 'gnu'],
  ['(?:windows|win32)(?:-msvc)?', 'windows', 'msvc'],
];

export function isApple({ os }: Slice): boolean {
  return os === 'macos' || os === 'ios';
}

export function formatOf(slice: Slice): string {
  return isApple(slice) ? 'Mach-O' : slice.os === 'windows' ? 'PE' : 'ELF';
}

/** Reads a target's name or a triple. */
export function parseTarget(text: string, options: TargetOptions = {}): Target {
  const lower = text.toLowerCase();
  const members = Object.hasOwn(UNIVERSAL_TARGETS, lower) ? UNIVERSAL_TARGETS[lower] : undefined;
  if (members) {
    const [first, ...rest] = pickSlices(lower, members, options.archs).map((slice) => withMinOs(slice, options.minOs));
    if (!first) throw new UsageError('--archs is empty. Name an architecture, or leave the option out.');
    return { name: lower, slices: [first, ...rest] };
  }
  const found = readName(lower) ?? readTriple(lower);
  if (!found) throw unknownTarget(text);
  const { slice } = found;
  if (options.archs?.some((arch) => !withArch([slice], arch))) {
    const universal = Object.keys(UNIVERSAL_TARGETS).findLast((name) => UNIVERSAL_TARGETS[name]?.includes(slice.name));
    const remedy = universal ? `Use ${universal}.` : 'Only macOS and iOS have those: build each target on its own.';
    throw new UsageError(`--archs picks the slices of a universal target, and ${slice.name} is not. ${remedy}`);
  }
  return { name: slice.name, slices: [withMinOs(slice, options.minOs ?? found.version)] };
}

interface Named {
  slice: Slice;
  version?: string;
}

function readName(name: string): Named | undefined {
  const [, family, word = '', ending = ''] = /^(ios-simulator|[a-z]+)-(x86-64|\w+)(-\w+)?$/.exec(name) ?? [];
  const wanted = family === 'linux' && ending === '-gnu' ? '' : ending;
  const slice = withArch(
    SLICES.filter((each) => each.name === `${family}-${each.arch}${wanted}`),
    word,
  );
  return slice && { slice };
}

/** The slice that an LLVM, GNU, Rust or zig triple in lower case stands for. */
export function readTriple(triple: string): Named | undefined {
  for (const [ending, os, abi] of TRIPLE_ENDINGS) {
    const groups = new RegExp(`^(?<word>\\w+)-(?:\\w+-)?(?:${ending})$`).exec(triple)?.groups;
    if (!groups?.word) continue;
    // An Intel slice of iOS can only be the simulator's, and older triples do not say so.
    const slice =
      withArch(slicesOf(os, abi), groups.word) ??
      (os === 'ios' ? withArch(slicesOf(os, 'simulator'), groups.word) : undefined);
    return slice && { slice, version: groups.version };
  }
  return undefined;
}

function slicesOf(os: Os, abi: Abi | undefined): Slice[] {
  return SLICES.filter((slice) => slice.os === os && slice.abi === abi);
}

function withArch(slices: readonly Slice[], word: string): Slice | undefined {
  const plain = word.replace(/^(arm|armhf|armv7[al]|armv7hl)$/i, 'armv7').replace(/^riscv64gc$/i, 'riscv64');
  try {
    const name = canonicalArch(
      plain.replace(/^i586$/i, 'i686'),
      slices.map(({ arch }) => arch),
    );
    return slices.find(({ arch }) => arch === name);
  } catch {
    // The callers word the error: they know whether a target or --archs was wrong.
    return undefined;
  }
}

function pickSlices(target: string, members: readonly string[], archs: readonly string[] | undefined): Slice[] {
  const offered = members.flatMap((member) => SLICES.filter(({ name }) => name === member));
  const chosen = archs?.map((word) => {
    const slice = withArch(offered, word);
    if (slice) return slice;
    const choices = offered.map(({ arch }) => arch).join(', ');
    throw new UsageError(`--archs: ${target} has no architecture "${word}". Choose from ${choices}.`);
  });
  return [...new Set(chosen ?? offered.slice(0, 2))];
}

function withMinOs(slice: Slice, given: string | undefined): Slice {
  const wanted = given === undefined ? DEFAULT_MIN_OS[slice.os] : checkedVersion(slice, given);
  if (wanted === undefined) return { ...slice, minOs: '' };
  if (isOlder(wanted, slice.minOs)) return slice;
  // iOS 10 was the last to run 32-bit code.
  const tooNew = slice.os === 'ios' && is32Bit(slice) && !isOlder(wanted, '11');
  return { ...slice, minOs: tooNew ? '10.0' : wanted };
}

function checkedVersion(slice: Slice, version: string): string {
  if (slice.minOs === '') {
    throw new UsageError(`--min-os is for macOS, iOS, FreeBSD and glibc. Leave it out for ${slice.name}.`);
  }
  const [major, examples] = {
    macos: [String.raw`[1-9]\d`, '10.15 or 13.0'],
    ios: [String.raw`[3-9]|[1-9]\d`, '12.0 or 17.0'],
    freebsd: [String.raw`[1-9]\d`, '13.4 or 14.0'],
  }[slice.os as string] ?? [String.raw`2(?=\.)`, '2.17 or 2.28'];
  if (!new RegExp(`^(${major})(\\.(0|[1-9]\\d?)){0,2}$`).test(version)) {
    const system = `${slice.os === 'ios' ? 'an' : 'a'} ${systemName(slice)}`;
    throw new UsageError(`"${version}" is not ${system} version. Give one such as ${examples}.`);
  }
  return version.includes('.') ? version : `${version}.0`;
}

function unknownTarget(text: string): UsageError {
  const lower = text.toLowerCase();
  const completions = TARGET_NAMES.filter((name) => name.startsWith(`${lower}-`));
  const nearest = closest(lower, TARGET_NAMES);
  const meant = completions.length > 0 ? completions : distance(lower, nearest) <= 4 ? [nearest] : [];
  const suggestion = meant.length > 0 ? ` Did you mean ${meant.join(' or ')}?` : '';
  return new UsageError(`unknown target "${text}".${suggestion}\nRun \`xbin targets\` for the list.`);
}

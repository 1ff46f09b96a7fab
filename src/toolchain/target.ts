import { closest, distance } from 'fastest-levenshtein';
import semver from 'semver';
import { canonicalArch } from '../support/architectures.js';
import { UsageError } from '../support/errors.js';

/** What one configure and one build produce: a single architecture of a single system. */
export interface Slice {
  /** The name of the target that has only this slice. */
  name: string;
  os: 'macos';
  /** In the platform's own spelling. */
  arch: string;
  /** The GNU triple: the prefix of the tools, and the value for `./configure --host`. */
  triple: string;
  minOs: string;
}

export interface Target {
  name: string;
  slices: [Slice, ...Slice[]];
}

export interface TargetOptions {
  minOs?: string;
  archs?: readonly string[];
}

/** `firstOs` is the first release that ran on the architecture. */
const MACOS_ARCHS = [
  { arch: 'arm64', cpu: 'aarch64', firstOs: '11.0' },
  { arch: 'x86_64', cpu: 'x86_64', firstOs: '10.4' },
] as const;
type Architecture = (typeof MACOS_ARCHS)[number];

const DEFAULT_MIN_MACOS = '11.0';
const UNIVERSAL = 'macos-universal';
const TARGET_NAMES = [...MACOS_ARCHS.map(({ arch }) => `macos-${arch}`), UNIVERSAL];

/** Reads a target's name or a triple. */
export function parseTarget(text: string, options: TargetOptions = {}): Target {
  const { word, version } = splitName(text);
  const minOs = checkedVersion(options.minOs ?? version ?? DEFAULT_MIN_MACOS);
  if (word === 'universal') return { name: UNIVERSAL, slices: universalSlices(options.archs, minOs) };

  const architecture = findArchitecture(word);
  if (!architecture) throw unknownTarget(text);
  const slice = macosSlice(architecture, minOs);
  if (options.archs?.some((arch) => findArchitecture(arch) !== architecture)) {
    throw new UsageError(`--archs picks the slices of a universal target, and ${slice.name} is not. Use ${UNIVERSAL}.`);
  }
  return { name: slice.name, slices: [slice] };
}

function splitName(text: string): { word: string; version?: string } {
  const lower = text.toLowerCase();
  // The number after `darwin` is the kernel's, which compilers print for their host: it is no minimum.
  const match =
    /^macos-(\w+)$/.exec(lower) ?? /^(\w+)-(?:apple-)?(?:darwin[\d.]*|macosx?\.?(\d[\d.]*)?)(?:-none)?$/.exec(lower);
  if (!match?.[1]) throw unknownTarget(text);
  return { word: match[1], version: match[2] };
}

function findArchitecture(word: string): Architecture | undefined {
  try {
    const name = canonicalArch(
      word,
      MACOS_ARCHS.map(({ arch }) => arch),
    );
    return MACOS_ARCHS.find(({ arch }) => arch === name);
  } catch {
    // The callers word the error: they know whether a target or --archs was wrong.
    return undefined;
  }
}

function universalSlices(archs: readonly string[] | undefined, minOs: string): Target['slices'] {
  const remedy = `Choose from ${MACOS_ARCHS.map(({ arch }) => arch).join(', ')}.`;
  const chosen = archs?.map((word) => {
    const architecture = findArchitecture(word);
    if (!architecture) throw new UsageError(`--archs: macOS has no architecture "${word}". ${remedy}`);
    return architecture;
  });
  const [first, ...rest] = [...new Set(chosen ?? MACOS_ARCHS)].map((architecture) => macosSlice(architecture, minOs));
  if (!first) throw new UsageError(`--archs is empty. ${remedy}`);
  return [first, ...rest];
}

function macosSlice({ arch, cpu, firstOs }: Architecture, wanted: string): Slice {
  const minOs = isOlder(wanted, firstOs) ? firstOs : wanted;
  return { name: `macos-${arch}`, os: 'macos', arch, triple: `${cpu}-apple-darwin`, minOs };
}

function checkedVersion(version: string): string {
  if (!/^[1-9]\d(\.(0|[1-9]\d?)){0,2}$/.test(version)) {
    throw new UsageError(`"${version}" is not a macOS version. Give one such as 10.15 or 13.0.`);
  }
  return version.includes('.') ? version : `${version}.0`;
}

export function isOlder(version: string, than: string): boolean {
  return semver.lt(semver.coerce(version) ?? '0.0.0', semver.coerce(than) ?? '0.0.0');
}

function unknownTarget(text: string): UsageError {
  const nearest = closest(text.toLowerCase(), TARGET_NAMES);
  const suggestion = distance(text.toLowerCase(), nearest) <= 4 ? ` Did you mean ${nearest}?` : '';
  return new UsageError(`unknown target "${text}".${suggestion}\nThe targets are ${TARGET_NAMES.join(', ')}.`);
}

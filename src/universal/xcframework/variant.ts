import type { Transaction } from '../../support/changes/transaction.js';
import { FaultsError } from '../../support/fault.js';
import { addEntry, below, type Tree } from '../../support/files/tree.js';
import { type InputTree, readInputTree } from '../inputs.js';
import { joinSlices } from '../join-slices.js';
import { mergeTrees } from '../merge-trees.js';
import { sliceWriter } from '../output.js';
import type { Library } from './libraries.js';

/** An entry of `AvailableLibraries`, under Xcode's names. */
type Variant = {
  BinaryPath: string;
  HeadersPath?: string;
  LibraryIdentifier: string;
  LibraryPath: string;
  SupportedArchitectures: string[];
  SupportedPlatform: string;
  SupportedPlatformVariant?: string;
};

const HEADERS = 'Headers';
/** Xcode names a platform by its LLVM triple, where that differs from the name in Mach-O. */
const XCODE_NAMES: Record<string, string> = {
  maccatalyst: 'ios-maccatalyst',
  visionos: 'xros',
  'visionos-simulator': 'xros-simulator',
};

const archsOf = ({ binary }: Library): string[] => binary.slices.map(({ arch }) => arch);

/** Merges the libraries of one platform into their folder of `tree`. */
export function addVariant(libraries: readonly [Library, ...Library[]], tree: Tree, transaction: Transaction): Variant {
  const [{ platform, name, inner }] = libraries;
  const [system = platform, environment] = (XCODE_NAMES[platform] ?? platform).split('-');
  const archs = [...new Set(libraries.flatMap(archsOf))].sort();
  const identifier = [system, archs.join('_'), ...(environment ? [environment] : [])].join('-');
  const binaryPath = below(name, inner ?? '');

  const sources = libraries.map((library) => ({ file: library.binary, archs: archsOf(library), preferred: false }));
  const slices = joinSlices(binaryPath, sources);
  if (!Array.isArray(slices)) {
    throw new FaultsError([{ ...slices, remedy: `Give one build of each architecture for ${platform}.` }]);
  }

  const companions = libraries.flatMap((library) => companionsOf(library) ?? []);
  const folder = below(identifier, inner === undefined ? HEADERS : name);
  for (const [path, entry] of mergeCompanions(companions, transaction)) addEntry(tree, below(folder, path), entry);
  transaction.stage(tree, below(identifier, binaryPath), slices[0]?.isArchive ? 0o644 : 0o755, sliceWriter(slices));
  return {
    BinaryPath: binaryPath,
    ...(inner === undefined && tree.has(folder) ? { HeadersPath: HEADERS } : {}),
    LibraryIdentifier: identifier,
    LibraryPath: name,
    SupportedArchitectures: archs,
    SupportedPlatform: system,
    ...(environment ? { SupportedPlatformVariant: environment } : {}),
  };
}

/** What goes with the binary: its headers, or the rest of its framework. */
function companionsOf(library: Library): InputTree | undefined {
  const root = library.kind === 'framework' ? library.path : library.headers;
  return root === undefined ? undefined : readInputTree(root, archsOf(library), library.inner);
}

function mergeCompanions(inputs: readonly InputTree[], transaction: Transaction): Tree {
  const merged: Tree = new Map();
  try {
    mergeTrees(inputs, undefined, merged, transaction);
  } catch (error) {
    if (!(error instanceof FaultsError)) throw error;
    const remedy = 'Make the inputs agree, or join them first with xbin merge --prefer.';
    throw new FaultsError(error.faults.map((fault) => ({ ...fault, remedy })));
  }
  return merged;
}

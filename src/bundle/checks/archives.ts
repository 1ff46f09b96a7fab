import { isArchive } from '../../formats/ar.js';
import { FormatError } from '../../formats/bytes.js';
import { ARCHITECTURES as ELF_ARCHITECTURES } from '../../formats/elf/cpu.js';
import { readElfArchive } from '../../formats/elf/read.js';
import { ARCHITECTURES as MACHO_ARCHITECTURES } from '../../formats/macho/cpu.js';
import { readMachO } from '../../formats/macho/read.js';
import { coffArchiveArch } from '../../formats/pe/archive.js';
import { ARCHITECTURES as PE_ARCHITECTURES } from '../../formats/pe/read.js';
import { withFile } from '../../formats/reader.js';
import { canonicalArch } from '../../support/architectures/canonical.js';
import { type Fault, mergeFaults } from '../../support/fault.js';
import type { Tree } from '../../support/files/tree.js';
import type { Layout } from '../model/layout.js';
import type { Findings } from '../model/platform.js';
import type { VerifyOptions } from '../options.js';
import { checkSymlinks } from './symlinks.js';

interface Archive {
  path: string;
  /** Empty if it holds no machine code, as with bitcode. */
  archs: string[];
  /** What its format calls the architectures. */
  known: readonly string[];
}

/** The static libraries of a folder, or the one that was named. */
export function readArchives({ lone }: Layout, tree: Tree, findings: Findings): Archive[] {
  return [...tree].flatMap(([path, entry]) => {
    if (entry.type !== 'file' || (lone === undefined ? !/\.(a|lib)$|\.framework\//i.test(path) : path !== lone))
      return [];
    try {
      const content = readArchive(entry.source);
      return content ? { path, ...content } : [];
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      findings.faults.push(error.faultOf(path));
      return [];
    }
  });
}

function readArchive(source: string): Omit<Archive, 'path'> | undefined {
  const slices = readMachO(source)?.slices.filter((slice) => slice.isArchive) ?? [];
  if (slices.length > 0) return { archs: slices.map(({ arch }) => arch), known: MACHO_ARCHITECTURES };
  if (!withFile(source, (file) => isArchive(file.peek(8)))) return undefined;
  const elf = readElfArchive(source);
  if (elf) return { archs: [elf.arch], known: ELF_ARCHITECTURES };
  const coff = coffArchiveArch(source);
  return { archs: coff === undefined ? [] : [coff], known: PE_ARCHITECTURES };
}

/** Whoever links a static library needs each promised architecture in it. */
export function checkArchives(archives: readonly Archive[], { arch }: VerifyOptions, findings: Findings): void {
  for (const { path, archs, known } of arch ? archives : []) {
    if (archs.length === 0) {
      findings.warnings.push(`${path} holds no machine code, so --arch was not checked on it.`);
      continue;
    }
    const absent = arch?.map((name) => canonicalArch(name, known)).filter((each) => !archs.includes(each)) ?? [];
    if (absent.length === 0) continue;
    const cause = `it has no ${absent.join(' or ')} slice`;
    const remedy = 'Build the static library for every architecture; xbin merge joins the builds for Apple systems.';
    findings.faults.push({ kind: 'slice', subject: path, archs: [], cause, remedy });
  }
}

/** The verdict on a prefix that has only static libraries; nothing if it has none. */
export function verifyArchives(
  layout: Layout,
  tree: Tree,
  options: VerifyOptions,
): { ok: boolean; binaries: number; archs: string[]; faults: Fault[]; warnings: string[] } | undefined {
  const findings: Findings = { faults: [], warnings: [] };
  const archives = readArchives(layout, tree, findings);
  if (archives.length + findings.faults.length === 0) return undefined;
  checkArchives(archives, options, findings);
  if (layout.lone === undefined) checkSymlinks(tree, findings);
  const archs = [...new Set(archives.flatMap((archive) => archive.archs))].sort();
  const faults = mergeFaults(findings.faults);
  return { ok: faults.length === 0, binaries: archives.length, archs, faults, warnings: findings.warnings };
}

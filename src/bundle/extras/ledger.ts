import type { Image } from '../../loader/graph.js';
import { below } from '../../support/files/tree.js';
import type { Site } from '../model/site.js';
import type { Runtime } from '../runtimes/runtime.js';
import type { AddedFiles } from './added-files.js';
import { goneFaults, type Part, type Parts, RECORD, recordText, SETTINGS } from './record.js';

const NOTHING: Part = { binaries: [], files: [], variables: [] };

/** What this run deploys, joined with what earlier runs have recorded. */
export class Ledger<I extends Image> {
  private readonly added = new Map<string, Parts>();
  /** The parts whose earlier files may be gone, by prefix and name. */
  private readonly renewed = new Set<string>();

  constructor(
    private readonly additions: AddedFiles<I>,
    private readonly declined: readonly Runtime[],
  ) {}

  add({ prefix }: Pick<Site, 'prefix'>, name: string, part: Part, isRenewed = true): void {
    this.additions.recordOf(prefix);
    const parts = this.added.get(prefix) ?? new Map<string, Part>();
    this.added.set(prefix, parts.set(name, joined(parts.get(name) ?? NOTHING, part)));
    if (isRenewed) this.renewed.add(below(prefix, name));
  }

  isRecorded({ prefix }: Site, name: string): boolean {
    return this.additions.recordOf(prefix).has(name);
  }

  isIntact({ prefix }: Site, name: string): boolean {
    const { binaries, files } = this.additions.recordOf(prefix).get(name) ?? NOTHING;
    return [...binaries, ...files].every((path) => this.additions.exists(path));
  }

  names(prefix: string): string[] {
    return [...new Set([...this.additions.recordOf(prefix).keys(), ...(this.added.get(prefix)?.keys() ?? [])])].sort();
  }

  /** A part as it will be recorded. */
  part(prefix: string, name: string): Part {
    const old = this.additions.recordOf(prefix).get(name) ?? NOTHING;
    const isDeclined = this.declined.some((runtime) => runtime.name === name);
    const mayGo = isDeclined || this.renewed.has(below(prefix, name));
    const staying = (paths: string[]): string[] => paths.filter((path) => !mayGo || this.additions.exists(path));
    const kept = { binaries: staying(old.binaries), files: staying(old.files), variables: old.variables };
    if (isDeclined && kept.binaries.length + kept.files.length === 0) return NOTHING;
    return joined(kept, this.added.get(prefix)?.get(name) ?? NOTHING);
  }

  /** What this run has deployed. A part that is nothing but variables answers for the files that set them. */
  fresh(): [string, Part][] {
    return [...this.added.values()].flatMap((parts) =>
      [...parts].flatMap(([name, part]): [string, Part][] => {
        const isOnlyVariables = part.variables.length > 0 && part.binaries.length + part.files.length === 0;
        return name === SETTINGS ? [] : [[name, isOnlyVariables ? (parts.get(SETTINGS) ?? part) : part]];
      }),
    );
  }

  /** Writes the records, and reports the files of earlier runs that are gone. */
  close(): void {
    const { additions } = this;
    for (const [prefix, old] of additions.layout.selection ? [] : additions.records) {
      const parts = this.names(prefix)
        .map((name): [string, Part] => [name, this.part(prefix, name)])
        .filter(([, part]) => Object.values(part).some((list) => list.length > 0));
      for (const [name, part] of parts)
        additions.context.findings.faults.push(...goneFaults(name, part, (path) => additions.exists(path)));
      if (parts.length + old.size > 0)
        additions.write(additions.place(below(prefix, RECORD)), recordText(prefix, new Map(parts)));
    }
  }
}

/** The later part's variables replace those of their names. */
function joined(earlier: Part, later: Part): Part {
  const kept = earlier.variables.filter(({ name }) => later.variables.every((each) => each.name !== name));
  return {
    binaries: [...new Set([...earlier.binaries, ...later.binaries])],
    files: [...new Set([...earlier.files, ...later.files])],
    variables: [...kept, ...later.variables],
  };
}

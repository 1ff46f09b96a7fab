import { XbinError } from './errors.js';
import { count } from './text/words.js';

/** One thing that is wrong with a bundle. Faults are collected, so that one run reports them all. */
export interface Fault {
  kind:
    | 'missing'
    | 'outside'
    | 'search-path'
    | 'duplicate'
    | 'slice'
    | 'min-os'
    | 'symlink'
    | 'signature'
    | 'seal'
    | 'no-room'
    | 'conflict'
    | 'version'
    | 'symbol'
    | 'interpreter'
    | 'plugin'
    | 'runtime'
    | 'format'
    | 'layout';
  /** The file at fault, or the name of a library that is not there. */
  subject: string;
  archs: string[];
  cause: string;
  /** Further lines, such as where a library was looked for. */
  details?: string[];
  remedy: string;
  /** All the symbols that do not resolve, of which `cause` names the first few. */
  symbols?: string[];
}

export const FIXUP_REMEDY = 'Run xbin fixup on the bundle.';

export const SEARCH_REMEDY = "Add its folder with --search, or leave it to the user's system with --exclude.";

/** Joins faults that differ only by architecture. */
export function mergeFaults(faults: readonly Fault[]): Fault[] {
  const merged = new Map<string, Fault>();
  for (const fault of faults) {
    const key = JSON.stringify({ ...fault, archs: [] });
    merged.set(key, { ...fault, archs: [...new Set([...(merged.get(key)?.archs ?? []), ...fault.archs])].sort() });
  }
  return [...merged.values()];
}

export function describeFault({ subject, archs, cause }: Fault): string {
  return `${subject}${archs.length > 0 ? ` (${archs.join(', ')})` : ''}: ${cause}`;
}

/** The faults, with each remedy once, after the faults that it mends. */
export function describeFaults(faults: readonly Fault[]): string {
  const remedies = [...new Set(faults.map(({ remedy }) => remedy))];
  const lines = (fault: Fault): string[] => [
    `  ${describeFault(fault)}`,
    ...(fault.details ?? []).map((line) => `    ${line}`),
  ];
  const section = (remedy: string): string[] => [
    ...faults.filter((fault) => fault.remedy === remedy).flatMap(lines),
    remedy,
  ];
  return remedies.map((remedy) => section(remedy).join('\n')).join('\n\n');
}

export function summarizeFaults(faults: readonly Fault[]): string {
  if (faults.some(({ kind }) => kind !== 'missing')) return count(faults.length, 'fault');
  const names = new Set(faults.map(({ subject }) => subject));
  return `${count(names.size, 'library is', 'libraries are')} missing`;
}

export class FaultsError extends XbinError {
  readonly faults: Fault[];

  constructor(faults: readonly Fault[], outcome = 'nothing was changed') {
    const merged = mergeFaults(faults);
    super(`${summarizeFaults(merged)}; ${outcome}\n\n${describeFaults(merged)}`);
    this.faults = merged;
  }
}

import { posix } from 'node:path';
import { type DynamicSymbols, symbolsOf } from '../../formats/elf/symbols.js';
import type { ElfImage } from '../elf/image.js';
import { systemLibrary } from '../elf/system.js';
import type { Edge, Process } from '../graph.js';
import { isCLibrarySymbol } from './c-library.js';
import { anyDefines, type Unbound } from './elf-own-libraries.js';

/** What the programs that are known for their modules export to them. */
const HOST_SYMBOLS =
  /^(_?Py|napi_|node_|uv_|_ZNK?(2v8|4node)|lua|rb_|ruby_|Perl|PL_|_?zend_|php_|Tcl_|Tk_|apr?_|ngx_|Rf?_|enif_|caml_|scm_)/;

export interface Tables {
  readable: DynamicSymbols[];
  /** Whether a file has symbols that xbin cannot look up. */
  hasUnread: boolean;
}

export function tablesOf(processes: readonly Process<ElfImage>[]): Tables {
  const images = new Set(processes.flatMap(({ root, loaded }) => [root, ...loaded.values()]));
  const tables = [...images].filter(({ elf }) => elf.dynamic.length > 0).map(({ elf }) => symbolsOf(elf));
  return { readable: tables.filter((table) => table !== undefined), hasUnread: tables.includes(undefined) };
}

/** Where else a symbol may bind: anywhere in the process, whichever library the linker saw it in. */
export class Scope {
  readonly isModule: boolean;
  /** The names that libraries outside the bundle may supply. */
  private readonly patterns: RegExp[];
  private readonly hasUnknownLibrary: boolean;
  private tables?: Tables;

  constructor(
    private readonly process: Process<ElfImage>,
    private readonly readTables: () => Tables,
  ) {
    const outside = process.edges.concat(process.host?.edges ?? []).filter(({ to, optional }) => !to && !optional);
    const names = new Set(outside.map(({ name }) => name));
    this.isModule = process.root.kind !== 'executable';
    this.patterns = [...new Set([...names].flatMap((name) => this.patternOf(name) ?? []))];
    if (this.isModule) this.patterns.push(HOST_SYMBOLS);
    this.hasUnknownLibrary = outside.some(({ outcome }) => outcome !== 'system');
  }

  /** Those of `symbols` that bind nowhere. `edges` are the file's own. */
  unbound(from: ElfImage, edges: readonly Edge<ElfImage>[], symbols: readonly Unbound[]): Unbound[] {
    const open = symbols.filter(({ version, text }) => version !== undefined || !this.maySupply(text));
    if (open.length === 0) return [];
    this.tables ??= this.readTables();
    const { readable, hasUnread } = this.tables;
    // A program has the variables that it copies, but not their values.
    const others = readable.filter((table) => table !== symbolsOf(from.elf));
    const left = open.filter(({ name, version }) => !anyDefines(others, name, version));
    const isOpen = hasUnread || edges.some((edge) => this.isUnexplained(edge, symbols));
    return isOpen ? left.filter(({ version }) => version !== undefined) : left;
  }

  /** A file links a system library for a reason. If no version and no known name shows it, any other name may be it. */
  private isUnexplained({ from, name, outcome }: Edge<ElfImage>, symbols: readonly Unbound[]): boolean {
    if (outcome !== 'system' || from.elf.versionNeeds.some(({ file }) => file === name)) return false;
    const pattern = this.patternOf(name);
    // FreeBSD's C library has more names than those of Linux.
    return pattern ? !symbols.some(({ text }) => pattern.test(text)) : from.system === 'freebsd';
  }

  private maySupply(symbol: string): boolean {
    return this.hasUnknownLibrary || this.patterns.some((pattern) => pattern.test(symbol)) || isCLibrarySymbol(symbol);
  }

  private patternOf(library: string): RegExp | undefined {
    return systemLibrary(posix.basename(library), this.process.root.system ?? 'glibc')?.symbols;
  }
}

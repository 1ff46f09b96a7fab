import { join } from 'node:path';
import type { Part, Variable } from '../../formats/manifest.js';
import {
  copiesIn,
  DATA,
  isLibraries,
  isRuntime,
  joinParts,
  MANIFEST,
  manifestText,
  mapCopies,
  SETTINGS,
  USER_VARIABLES,
} from '../../formats/manifest.js';
import type { Image } from '../../loader/graph.js';
import type { Fault } from '../../support/fault.js';
import { isFile, isFolder, realPath } from '../../support/files/paths.js';
import { sameContent } from '../../support/files/same-content.js';
import { below, folderOf, physical } from '../../support/files/tree.js';
import { clashFault, goneFaults, isIndispensable } from '../checks/manifest.js';
import { settingLine, sharesOwner } from '../model/variables.js';
import type { AddedFiles } from './added-files.js';

/** What this run puts into the bundle, joined with what earlier runs have recorded. */
export class Manifest<I extends Image> {
  /** This run's parts, by prefix. */
  private readonly fresh = new Map<string, Part[]>();
  /** Their names, in the order in which they came. */
  private readonly names = new Set<string>();

  constructor(
    private readonly added: AddedFiles<I>,
    private readonly ownersAt: (prefix: string) => string[],
  ) {}

  /** A later variable replaces those of its name in the same part. */
  add(folder: string, part: Part): void {
    const prefix = this.physical(folder);
    this.names.add(part.name);
    const isReplaced = ({ name }: Variable): boolean => part.variables.some((each) => each.name === name);
    const earlier = (this.fresh.get(prefix) ?? []).map((each) =>
      each.name === part.name ? { ...each, variables: each.variables.filter((it) => !isReplaced(it)) } : each,
    );
    this.fresh.set(prefix, joinParts([...earlier, { ...part, owners: this.ownersAt(folder) }]));
  }

  recorded(folder: string): Part[] {
    return this.added.history.manifests.get(this.physical(folder)) ?? [];
  }

  /** The parts as they will be recorded. */
  parts(folder: string): Part[] {
    const { history, context } = this.added;
    const owners = this.ownersAt(folder);
    let fresh = this.fresh.get(this.physical(folder)) ?? [];
    const claimed = new Map(fresh.flatMap(copiesIn));
    const kept = this.recorded(folder).map((part) => {
      const [isCovered, isUnowned] = [history.covers(part), part.owners.length === 0];
      const remaining = part.owners.filter((owner) => history.wasThere(owner));
      const isMine = isCovered && !isUnowned && (history.isCopying || remaining.join() === owners.join());
      // What no program of the bundle is recorded for goes to whoever claims it.
      const yields = isMine || remaining.length === 0;
      const successor = fresh.find(({ name }) => name === part.name);
      const mayLoseFiles = !isIndispensable(part) || (successor !== undefined && (isUnowned || part.name === DATA));
      const rest = mapCopies(part, (path, sources) => {
        if (claimed.has(path)) return yields ? undefined : claimed.get(path);
        const isDropped = (isCovered && context.earlier.isReleased(path)) || (mayLoseFiles && !this.added.exists(path));
        return isDropped ? undefined : sources;
      });
      const isRival = !isCovered && !isUnowned && !sharesOwner(part, { owners });
      rest.variables = part.variables.filter((variable) => {
        const rivals = successor?.variables.filter(({ name }) => name === variable.name) ?? [];
        if (isRival || rivals.length === 0) return !context.earlier.isRenewed(part);
        return !yields && rivals.some((each) => settingLine(each) === settingLine(variable));
      });
      if (context.earlier.isRenewed(part) && (yields || !successor)) Object.assign(rest, { options: [], programs: [] });
      if (isMine) return { ...rest, owners };
      // A fixup of a whole folder leaves what it finds recorded with the programs that it was recorded for.
      if (isCovered && !isUnowned) fresh = fresh.map((each) => without(each, rest));
      return rest;
    });
    return joinParts([...kept, ...fresh]);
  }

  /** What this run has deployed. A part that is nothing but variables answers for the files that set them. */
  deployed(): [string, Part][] {
    const names = [...this.names];
    return [...this.fresh.values()].flatMap((parts) =>
      parts
        .toSorted((left, right) => names.indexOf(left.name) - names.indexOf(right.name))
        .flatMap((part): [string, Part][] => {
          const settings = copiesIn(part).length === 0 ? parts.find(({ name }) => name === SETTINGS) : undefined;
          return isRuntime(part) || [DATA, USER_VARIABLES].includes(part.name) ? [[part.name, settings ?? part]] : [];
        }),
    );
  }

  /** Writes the manifests, and reports what is lost and what clashes. Returns their parts, by prefix. */
  close(): Map<string, Part[]> {
    const { added } = this;
    const { history, context, layout } = added;
    const manifests = new Map<string, Part[]>();
    const textOf = (prefix: string, parts: readonly Part[]): string =>
      manifestText(
        prefix,
        parts.map((part) => mapCopies(part, (_, sources) => sources.map(history.names.nameOf))),
      );
    for (const prefix of layout.selection ? [] : new Set([...history.manifests.keys(), ...this.fresh.keys()])) {
      const parts = this.parts(prefix);
      const answered = parts.filter((part) => part.owners.length === 0 || history.covers(part));
      context.findings.faults.push(
        ...answered.flatMap((part) => goneFaults(part, (path) => added.exists(path))),
        ...this.clashes(prefix),
      );
      const path = added.place(below(prefix, MANIFEST));
      // A program may be called `share`. Its libraries then go unrecorded, which costs only their later renewal.
      if ((added.tree.get(folderOf(path))?.type ?? 'folder') !== 'folder' && !parts.some(isIndispensable)) continue;
      manifests.set(prefix, parts);
      const text = textOf(prefix, parts);
      if (parts.length === 0) added.remove(path);
      else if (history.isCopying || text !== textOf(prefix, this.recorded(prefix))) added.write(path, text);
    }
    return manifests;
  }

  /** The files that another program of the folder has from another source, and with another content. */
  private clashes(prefix: string): Fault[] {
    const { history } = this.added;
    const owners = this.ownersAt(prefix);
    const parts = (this.fresh.get(prefix) ?? []).filter((part) => !isLibraries(part));
    return parts.flatMap(copiesIn).flatMap(([path, [source]]) => {
      const copy = history.copies.get(path);
      const other = copy?.parts.find(
        (part) => part.owners.length > 0 && !history.covers(part) && !sharesOwner(part, { owners }),
      );
      const [theirs] = copy?.sources ?? [];
      if (!other || source === undefined || theirs === undefined || !history.wasThere(path)) return [];
      const isAlike = (file: string): boolean =>
        realPath(file) === realPath(source) || (isFile(file) && isFile(source) && sameContent(file, source));
      if ([theirs, join(history.layout.root, path)].some(isAlike) || (isFolder(source) && !copy?.isBinary)) return [];
      return clashFault(path, { owners: other.owners, source: theirs }, { owners, source });
    });
  }

  private physical(folder: string): string {
    return physical(this.added.tree, folder);
  }
}

function without(part: Part, held: Part): Part {
  const lines = held.variables.map(settingLine);
  return {
    ...mapCopies(part, (path, sources) => (held.binaries.has(path) || held.files.has(path) ? undefined : sources)),
    variables: part.variables.filter((variable) => part.name !== held.name || !lines.includes(settingLine(variable))),
    programs: part.programs.filter((path) => !held.programs.includes(path)),
  };
}

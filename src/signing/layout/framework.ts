import { posix } from 'node:path';
import {
  addEntry,
  below,
  type Entry,
  fileAt,
  folderOf,
  physical,
  removeFrom,
  type Tree,
} from '../../support/files/tree.js';
import { SIGNATURE_FOLDER } from '../code-bundle.js';
import { additionsFrom, codeOf, linkText } from './copies.js';
import type { Flaw } from './flaw.js';
import { isAppleDouble, isPlainData } from './strays.js';

const LOST_LINKS = "a framework's links may not be lost, misdirected or replaced by copies";

/**
 * A versioned framework holds its versions, the link `Versions/Current`, and at its top only links to their namesakes
 * in that version. `cp -L`, npm, Python wheels and many archivers replace the links by copies, or drop them.
 */
export function* frameworkFlaws(tree: Tree, rootName: string | undefined): Generator<Flaw> {
  for (const [versions, { type }] of tree) {
    if (type !== 'folder' || !/(^|\.framework\/)Versions$/.test(versions)) continue;
    const path = folderOf(versions);
    const name = posix.basename(path) || (rootName ?? '');
    if (name.endsWith('.framework')) yield* new Framework(tree, path, name).flaws();
  }
}

class Framework {
  private readonly binary: string;
  private readonly steps: (() => void)[] = [];

  constructor(
    private readonly tree: Tree,
    private readonly path: string,
    private readonly name: string,
  ) {
    this.binary = posix.basename(name, '.framework');
  }

  *flaws(): Generator<Flaw> {
    const inVersions = this.list('Versions');
    const folders = inVersions.filter(([, { type }]) => type === 'folder').map(([name]) => name);
    // One of headers or of a static library is never sealed.
    if (!folders.some((name) => this.list(`Versions/${name}`).some(([, entry]) => codeOf(entry).length > 0))) return;
    const subject = this.path || this.name;
    const version = this.settleCurrent(folders.filter((name) => name !== 'Current'));
    if (version === undefined) {
      const cause = 'Versions/Current is no link to one of its versions, and it is not clear which is meant';
      yield { subject, cause, remedy: 'Copy the framework again with its links, as cp -a does.' };
      return;
    }
    const lostLinks = this.steps.length > 0;
    const strays = [
      ...inVersions.flatMap(([name, { type }]) => (type === 'folder' || name === 'Current' ? [] : `Versions/${name}`)),
      ...this.list('').flatMap(([name, entry]) => (this.settleTop(name, entry, version) ? [] : name)),
    ];
    if (lostLinks) this.steps.push(() => this.linkAll());
    const repair = (): void => {
      for (const step of this.steps) step();
    };
    if (this.steps.length > 0) yield { subject, cause: LOST_LINKS, repair };
    for (const stray of strays) {
      yield {
        subject: this.at(stray),
        cause: "it lies outside the framework's versions, where no seal covers it, so Gatekeeper refuses the bundle",
        remedy: 'Remove it, or move it into Versions/Current/Resources.',
      };
    }
  }

  /** The folder of `Versions` that holds the current version now, if that is clear. */
  private settleCurrent(versions: readonly string[]): string | undefined {
    const current = this.at('Versions/Current');
    const entry = this.tree.get(current);
    const stated = linkText(entry)?.replace(/^\.\//, '');
    if (entry?.type === 'link' && stated !== undefined && versions.includes(stated)) return stated;
    if (entry?.type !== 'folder') {
      const meant =
        versions.length === 1 ? versions[0] : versions.find((name) => name === posix.basename(stated ?? ''));
      if (meant !== undefined) this.steps.push(() => this.link('Versions/Current', meant));
      return meant;
    }
    const additionsTo = (name: string): unknown[] | undefined =>
      additionsFrom(this.tree, current, this.at(`Versions/${name}`));
    const matching = versions.length > 1 ? versions.filter((name) => additionsTo(name)?.length === 0) : versions;
    const meant = versions.length === 0 ? this.versionInInstallName() : matching.at(-1);
    if (meant === undefined || !this.fold('Versions/Current', `Versions/${meant}`, meant)) return undefined;
    return versions.length === 0 ? 'Current' : meant;
  }

  private versionInInstallName(): string {
    const [slice] = codeOf(fileAt(this.tree, this.at(`Versions/Current/${this.binary}`)));
    return /\.framework\/Versions\/(?!Current\/|\.)([^/]+)\//.exec(slice?.macho.id?.name ?? '')?.[1] ?? 'A';
  }

  /** False if it may not stay, and there is no one right thing to do with it. */
  private settleTop(name: string, entry: Entry, version: string): boolean {
    if (name === 'Versions' || (name === 'module.map' && isPlainData(entry))) return true;
    const [inVersion, target] = [`Versions/${version}/${name}`, `Versions/Current/${name}`];
    const hasNamesake = this.tree.has(this.at(inVersion));
    const stated = linkText(entry)?.replace(/^\.\//, '');
    const isRight = stated === target || stated === inVersion;
    if (isRight && hasNamesake && entry.type === 'link') return true;
    const isLink = isRight || entry.type === 'link';
    const isMisdirected = isLink && hasNamesake && posix.basename(stated ?? '') === name;
    if (isMisdirected) this.steps.push(() => this.link(name, target));
    else if (isRight || name === SIGNATURE_FOLDER) this.steps.push(() => removeFrom(this.tree, this.at(name)));
    // A file of data would lie where code belongs, if it moved into the version.
    else if (isLink || (!hasNamesake && entry.type === 'file' && codeOf(entry).length === 0)) return false;
    // An old vendor keeps its Info.plist there, and a framework that has a `Contents` is taken for an app.
    else if (name === 'Contents') return this.fold(name, `Versions/${version}/Resources`, undefined);
    else return this.fold(name, inVersion, target);
    return true;
  }

  /** Plans to merge `copy` into `original`, and to leave a link to `target` in its place. False if they disagree. */
  private fold(copy: string, original: string, target: string | undefined): boolean {
    if (!additionsFrom(this.tree, this.at(copy), this.at(original))) return false;
    // Earlier steps may have given the version its proper name.
    const home = copy === 'Versions/Current' ? original : original.replace(/^Versions\/[^/]+/, 'Versions/Current');
    this.steps.push(() => {
      for (const [path, entry] of additionsFrom(this.tree, this.at(copy), this.at(home)) ?? [])
        addEntry(this.tree, path, entry);
      if (target === undefined) removeFrom(this.tree, this.at(copy));
      else this.link(copy, target);
    });
    return true;
  }

  private linkAll(): void {
    for (const [name] of this.list('Versions/Current'))
      if (name !== SIGNATURE_FOLDER && !this.tree.has(this.at(name))) this.link(name, `Versions/Current/${name}`);
  }

  private link(name: string, target: string): void {
    removeFrom(this.tree, this.at(name));
    addEntry(this.tree, this.at(name), { type: 'link', target });
  }

  /** What a folder of the framework holds, by name, but for the Finder's files. */
  private list(folder: string): [string, Entry][] {
    const parent = physical(this.tree, this.at(folder));
    const names: [string, Entry][] = [];
    for (const [path, entry] of this.tree) {
      if (path === '' || !path.startsWith(parent) || folderOf(path) !== parent) continue;
      const name = posix.basename(path);
      if (!isAppleDouble(name, entry) && !(name === '.DS_Store' && isPlainData(entry))) names.push([name, entry]);
    }
    return names;
  }

  private at(name: string): string {
    return below(this.path, name);
  }
}

import { posix } from 'node:path';
import { addEntry, fileAt, folderOf, isWithin, physical, type Tree } from '../../support/files/tree.js';
import { type CodeBundles, isScripted, sealedBundles } from '../code-bundle.js';
import { liesInCodeFolder } from '../seal/seal-rules.js';
import { codeOf } from './copies.js';
import type { Flaw } from './flaw.js';

/** The main program and the Info.plist must be regular files. CMake's `VERSION` property makes the program a link. */
export function* linkedMainFlaws(tree: Tree, found: CodeBundles): Generator<Flaw> {
  for (const { main, named } of sealedBundles(tree, found)) {
    const info = linkAt(tree, named.info);
    const plist = fileAt(tree, named.info);
    if (info !== undefined && plist) {
      const { path: _, ...copy } = plist;
      yield { subject: info, cause: 'an Info.plist may not be a link', repair: () => addEntry(tree, info, copy) };
    }
    const link = linkAt(tree, named.main);
    const file = tree.get(main);
    if (link === undefined || link === info || !file) continue;
    const flaw = { subject: link, cause: `a main program may not be a link, and this one leads to ${main}` };
    const swap = (): void => {
      tree.set(link, file);
      tree.set(main, { type: 'link', target: posix.basename(link) });
    };
    // In another folder it might no longer find its own files.
    const remedy = 'Put the program itself there.';
    yield folderOf(link) === folderOf(main) ? { ...flaw, repair: swap } : { ...flaw, remedy };
  }
}

/** The path of the link that a name ends in, if it ends in one. */
function linkAt(tree: Tree, name: string): string | undefined {
  const path = posix.join(physical(tree, folderOf(name)), posix.basename(name));
  return tree.get(path)?.type === 'link' ? path : undefined;
}

/** Many archives lose the execute bits: of the main program, and of the helpers in the code folders. */
export function* modeFlaws(tree: Tree, { bundles, plainBundles }: CodeBundles): Generator<Flaw> {
  // Files have no such bit on Windows, and get it when they are packed.
  if (process.platform === 'win32') return;
  const scripted = plainBundles.filter(isScripted);
  const all = [...bundles, ...scripted];
  const mains = new Set(all.map(({ main }) => main));
  const isHelper = (path: string): boolean =>
    all.some((bundle) => isWithin(path, bundle.base) && liesInCodeFolder(bundle, path));
  for (const [path, entry] of all.length > 0 ? tree : []) {
    if (entry.type !== 'file' || entry.mode & 0o100 || !(mains.has(path) || isHelper(path))) continue;
    const isScript = scripted.some(({ main }) => main === path);
    if (!isScript && !codeOf(entry).some(({ macho }) => macho.fileType === 'executable')) continue;
    const mode = entry.mode | 0o100 | ((entry.mode & 0o044) >> 2);
    const repair = (): void => void tree.set(path, { ...entry, mode });
    yield { subject: path, cause: 'a program cannot start without its execute permission', repair };
  }
}

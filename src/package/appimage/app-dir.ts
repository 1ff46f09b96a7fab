import { posix } from 'node:path';
import { readElfImages } from '../../loader/elf/image.js';
import { UsageError, XbinError } from '../../support/errors.js';
import { below, fileAt, folderOf, type Tree } from '../../support/files/tree.js';
import { quoteSh } from '../../toolchain/render/quoting/sh.js';
import type { AppImageOptions } from '../options.js';
import { commandFor, NEW_ENTRY, programOf, readEntryFile, valueIn, withValue } from './desktop-entry.js';
import { findIcon, PLAIN_ICON, readIconFile } from './icon.js';

const PROGRAM_FOLDERS = ['bin', 'usr/bin', '', 'games', 'usr/games'];
const ENTRY_PATH = /^((usr\/)?share\/applications\/)?[^/]+\.desktop$/;

/** The files that make a bundle an AppDir, by their names at its top. */
export function appDirFiles(
  tree: Tree,
  options: AppImageOptions,
  warn: (message: string) => void,
): Map<string, Buffer> {
  const entries = [...tree.keys()]
    .filter((path) => ENTRY_PATH.test(path))
    .flatMap((path) => {
      const file = fileAt(tree, path);
      return file ? { path, text: readEntryFile(file.source) } : [];
    });
  const atTop = entries.filter(({ path }) => folderOf(path) === '');
  const shown = (atTop.length > 0 ? atTop : entries).filter(({ text }) => valueIn(text, 'NoDisplay') !== 'true');
  const hasAppRun = options.program === undefined && fileAt(tree, 'AppRun') !== undefined;
  const program = hasAppRun
    ? 'AppRun'
    : chooseProgram(
        tree,
        options.program,
        shown.flatMap(({ text }) => programOf(text) ?? []),
      );
  const command = posix.basename(program);
  const own = [...shown, ...entries].find(({ text }) => hasAppRun || programOf(text) === command);

  let entry = own?.text ?? withValue(NEW_ENTRY, 'Exec', commandFor(command));
  const set = (key: string, given: string | undefined, usual: string): void => {
    if (given !== undefined || valueIn(entry, key) === undefined) entry = withValue(entry, key, given ?? usual);
  };
  set('Name', options.name, command);
  set('Categories', options.categories?.map((category) => `${category};`).join(''), 'Utility;');
  // An absolute path leads nowhere on another machine.
  const iconName = posix.basename(valueIn(entry, 'Icon') ?? command).replace(/\.(png|svg|xpm)$/, '');
  set('Icon', iconName, iconName);
  const found = options.icon === undefined ? findIcon(tree, iconName) : readIconFile(options.icon);
  if (!found)
    warn(`The bundle has no icon "${iconName}" in share/icons, so the AppImage has a plain one. Give --icon.`);
  const icon = found ?? PLAIN_ICON;

  const files = new Map([
    [posix.basename(own?.path ?? `${command}.desktop`), Buffer.from(entry)],
    [iconName + icon.ending, icon.bytes],
    ['.DirIcon', icon.bytes],
  ]);
  // Through a link, argv[0] would be the AppImage, and many programs find their data by it.
  if (program !== 'AppRun') files.set('AppRun', Buffer.from(`#!/bin/sh\nexec "\${0%/*}"/${quoteSh(program)} "$@"\n`));
  return files;
}

/** The one that was asked for, or that the desktop entries start, or the only one there is. */
function chooseProgram(tree: Tree, given: string | undefined, started: readonly string[]): string {
  const locate = (name: string): string | undefined =>
    PROGRAM_FOLDERS.map((folder) => below(folder, name)).find(
      (path) => ((fileAt(tree, path)?.mode ?? 0) & 0o100) !== 0,
    );
  if (given !== undefined) {
    const path = locate(posix.normalize(given));
    if (path !== undefined) return path;
    throw new UsageError(
      `--program ${given}: the bundle has no such program. Give its path in the bundle, such as bin/viewer.`,
    );
  }
  const isProgram = (path: string): boolean => {
    const entry = tree.get(path);
    return entry?.type === 'file' && readElfImages(entry.source)[0]?.kind === 'executable';
  };
  const ofEntries = [...new Set(started.flatMap((name) => locate(name) ?? []))];
  const usual = [...tree.keys()].filter((path) => PROGRAM_FOLDERS.includes(folderOf(path)) && isProgram(path));
  const [first, ...others] = [ofEntries, usual].find(({ length }) => length > 0) ?? [...tree.keys()].filter(isProgram);
  if (first === undefined)
    throw new XbinError('An AppImage starts a program, and this bundle has none. Write a .tar.gz.');
  if (others.length === 0) return first;
  throw new UsageError(
    `An AppImage starts one program, and there are ${[first, ...others].join(', ')}. Choose with --program.`,
  );
}

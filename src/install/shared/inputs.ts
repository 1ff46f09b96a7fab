import { basename, join, resolve } from 'node:path';
import { statIfAny } from '../../support/files/if-readable.js';
import { isFolder } from '../../support/files/paths.js';
import { existsSync, readdirSync, readFileSync } from '../../support/files/read.js';
import { filesBelow } from '../../support/files/walk.js';
import { ninjaDepsPaths, ninjaEdges } from './ninja.js';

const OBJECT = /\.(o|obj)$/;

/** The files that a build reads, by those of its rules and compilers' lists that were written from `since` on. */
export function inputsOf(build: string, since: number): string[] {
  const changed = listings(build).filter((file) => (statIfAny(file)?.mtimeMs ?? -1) >= since);
  const named = new Set(changed.flatMap(pathsListedIn));
  return [...named].filter((name) => !OBJECT.test(name) && !name.includes('\0')).map((name) => resolve(build, name));
}

/** A multi-config build has one for each configuration. */
export function ninjaFiles(build: string): string[] {
  const folders = [build, join(build, 'CMakeFiles')].filter(isFolder);
  return folders.flatMap((folder) =>
    readdirSync(folder).flatMap((name) => (name.endsWith('.ninja') ? join(folder, name) : [])),
  );
}

function listings(build: string): string[] {
  if (existsSync(join(build, 'build.ninja'))) return [...ninjaFiles(build), join(build, '.ninja_deps')];
  const files = filesBelow(build, (folder) => folder === join(build, 'xbin') || basename(folder) === '.git');
  return files.filter((file) => /\.d$|[\\/]build\.make$/.test(file) && statIfAny(file)?.isFile());
}

function pathsListedIn(file: string): string[] {
  if (file.endsWith('.ninja_deps')) return ninjaDepsPaths(readFileSync(file));
  const text = readFileSync(file, 'utf8');
  if (!file.endsWith('.ninja')) return prerequisites(text);
  return ninjaEdges(text).flatMap(({ inputs }) => inputs);
}

export function prerequisites(makefile: string): string[] {
  const rules = makefile.replace(/\\\r?\n/g, ' ').matchAll(/^[^\t#\n].*?:[ \t](.*)$/gm);
  const words = [...rules].flatMap(([, list = '']) => list.match(/(?:\\.|\S)+/g) ?? []);
  return words.map((word) => word.replace(/\\([ #:])|\$(\$)/g, '$1$2'));
}

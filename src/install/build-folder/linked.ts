import { dirname, isAbsolute, join } from 'node:path';
import { readCode } from '../../formats/macho/read.js';
import { readElfImages } from '../../loader/elf/image.js';
import { isFolder } from '../../support/files/paths.js';
import { existsSync } from '../../support/files/read.js';

/**
 * Where to search for the libraries of a build, from the files that it linked or made, and its link folders.
 * The rpaths of the built files come first: they say which of several candidates was linked.
 */
export function linkedFolders(linked: readonly string[], folders: readonly string[] = []): string[] {
  const files = linked.filter(existsSync);
  const rpaths = files.flatMap((file) => (isFolder(file) ? [] : rpathsOf(file))).filter((path) => isAbsolute(path));
  const homes = files.map((file) => dirname(file.replace(/(\.framework)\/.*$/s, '$1')));
  // What is linked on Windows is an import library in lib/, and its DLL is in bin/.
  const dllHomes = files.filter((file) => /\.(dll\.a|lib)$/i.test(file)).map((file) => join(dirname(file), '../bin'));
  return [...new Set([...rpaths, ...homes, ...dllHomes, ...folders])].filter(isFolder);
}

function rpathsOf(file: string): string[] {
  const machO = readCode(file).flatMap(({ macho }) => macho.rpaths.map(({ path }) => path));
  return [...machO, ...readElfImages(file).flatMap(({ searchPaths }) => searchPaths)];
}

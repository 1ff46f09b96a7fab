import { existsSync, readFileSync } from 'node:fs';
import { basename, join, resolve, sep } from 'node:path';
import { ninjaFiles } from '../../../install/shared/inputs.js';
import { ninjaEdges } from '../../../install/shared/ninja.js';

const NOT_BUILT = /^(phony|RERUN_CMAKE|VERIFY_GLOBS|CLEAN|CLEAN_ADDITIONAL|HELP)$/;

/** What `clean` removes from a sibling's folder, as a CMake list: the first slice's `clean` can run no command. */
export function cleanList(build: string): string {
  const usable = (names: string[]): string[] =>
    names
      .map((name) => resolve(build, name))
      .filter((path) => path.startsWith(build + sep) && !/[;[\]<>"]|\$\{/.test(path));
  if (!existsSync(join(build, 'build.ninja'))) return usable(makeOutputs(build)).join(';');
  const lists = ninjaFiles(build).flatMap((file) => {
    const edges = ninjaEdges(readFileSync(file, 'utf8')).filter(({ rule }) => !NOT_BUILT.test(rule));
    const paths = usable(edges.flatMap(({ outputs }) => outputs));
    const config = /^impl-(.+)\.ninja$/.exec(basename(file))?.[1];
    return config ? paths.map((path) => `$<$<CONFIG:${config}>:${path}>`) : paths;
  });
  return [...new Set(lists)].join(';');
}

function makeOutputs(build: string): string[] {
  return linesOf(join(build, 'CMakeFiles/TargetDirectories.txt')).flatMap((folder) =>
    linesOf(join(folder, 'cmake_clean.cmake')).flatMap((line) => {
      const name = /^ {2}"(.*)"$/.exec(line)?.[1]?.replace(/\\(.)/g, '$1');
      return name ? resolve(folder, '../..', name) : [];
    }),
  );
}

/** The files that a Makefile build's custom commands make. Empty for Ninja. */
export function customOutputs(build: string): string[] {
  return linesOf(join(build, 'CMakeFiles/CMakeRuleHashes.txt')).flatMap((line) => {
    const name = /^[0-9a-f]{32} (.+)$/.exec(line)?.[1];
    return name ? resolve(build, name) : [];
  });
}

function linesOf(file: string): string[] {
  const text = existsSync(file) ? readFileSync(file, 'utf8') : '';
  return text.split(/\r?\n/).filter((line) => line !== '');
}

// A slice that finds a file in place may not write its own, and then nothing shows that it would differ. So such files
// are taken away for a sibling's turn, and put back unless it has made them again.

import { cpSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { statIfAny } from '../../../support/files/if-readable.js';
import { filesBelow } from '../../../support/files/walk.js';
import { readRecord, writeRecord } from '../../../support/records/versioned.js';
import type { CmakeBuild } from './project.js';

const AS_IT_IS = { preserveTimestamps: true, verbatimSymlinks: true };
const CODE = /\.(h|hh|hpp|hxx|inc|c|cc|cpp|cxx|m|mm)$/;
/** More are a checkout or an unpacked archive, which would not come back file by file. */
const MOST_GENERATED = 20;

const folderOf = ({ build }: CmakeBuild): string => join(build, 'xbin/slices/aside');

export function setAside(project: CmakeBuild, given: readonly string[]): void {
  const paths = given.filter((path) => existsSync(path));
  if (paths.length === 0) return;
  for (const [index, path] of paths.entries()) cpSync(path, join(folderOf(project), String(index)), AS_IT_IS);
  writeRecord(join(folderOf(project), 'paths.json'), paths);
  for (const path of paths) rmSync(path);
}

/** Also mends what an interrupted run has left. Returns whether a file was still missing. */
export function putBack(project: CmakeBuild): boolean {
  const folder = folderOf(project);
  const paths = readRecord<string[]>(join(folder, 'paths.json')) ?? [];
  const missing = [...paths.entries()].filter(([, path]) => !statIfAny(path));
  for (const [index, path] of missing) cpSync(join(folder, String(index)), path, AS_IT_IS);
  rmSync(folder, { recursive: true, force: true });
  return missing.length > 0;
}

/** Of what the first slice's configure wrote, the code that the project may write only `if(NOT EXISTS ...)`. */
export function writtenIfMissing({ source, build, configured }: CmakeBuild, written: readonly string[]): string[] {
  const code = written.filter((path) => CODE.test(path) && (statIfAny(path)?.ctimeMs ?? 0) >= configured);
  if (code.length === 0 || written.length > MOST_GENERATED) return [];
  const guarding = filesBelow(source, (folder) => folder === build || basename(folder).startsWith('.'))
    .filter((file) => /(CMakeLists\.txt|\.cmake)$/.test(file) && statIfAny(file)?.isFile())
    .map((file) => readFileSync(file, 'utf8'))
    .filter((text) => /NOT\s+EXISTS/.test(text));
  return code.filter((path) => guarding.some((text) => text.includes(basename(path))));
}

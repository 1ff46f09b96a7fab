import { hash } from 'node:crypto';
import { chmodSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { writeElf } from '../../../formats/elf/edit/edit.js';
import { readElf } from '../../../formats/elf/read.js';
import type { Image } from '../../../loader/graph.js';
import { systemErrorCode } from '../../../support/errors.js';
import { realPath } from '../../../support/files/paths.js';
import { copyFileSync, readFileSync } from '../../../support/files/read.js';
import { readTree } from '../../../support/files/tree.js';
import { makeWorkFolder } from '../../../support/files/work-folder.js';
import { cacheFolder } from '../../../support/host/cache-folder.js';
import { packagePath } from '../../../support/host/package-root.js';
import { findProgram, withVersions } from '../../../support/process/find.js';
import { runSync } from '../../../support/process/run.js';
import { variable } from '../../../support/records/observations.js';
import type { Platform } from '../../model/platform.js';
import { readableImages } from '../../model/platform.js';
import type { SetterBuild } from '../../model/setter-rules.js';

const FLAGS = ['-shared', '-O2', '-std=gnu11', '-w', '-ffreestanding', '-fno-builtin', '-fno-stack-protector'];

/** The library that sets variables, built for this program's target. Nothing if no compiler can build it. */
export function buildLibrary<I extends Image>(platform: Platform<I>, program: I): string | undefined {
  const target = platform.setter.buildFor(program);
  const name = platform.setter.fileName;
  const sources = [...readTree(packagePath('native'))].flatMap(([path, entry]) =>
    entry.type === 'file' ? { path, text: readFileSync(entry.source, 'utf8') } : [],
  );
  const key = hash('sha256', JSON.stringify([sources, FLAGS, target])).slice(0, 16);
  const cached = join(cacheFolder(), `env-${key}`, name);
  const isSound = (path: string): boolean => readableImages(platform, path).some(({ arch }) => arch === program.arch);
  if (isSound(cached)) return realPath(cached);

  const work = makeWorkFolder('xbin-env');
  const remove = (): void => rmSync(work, { recursive: true, force: true });
  for (const { path, text } of sources) {
    mkdirSync(dirname(join(work, path)), { recursive: true });
    writeFileSync(join(work, path), text);
  }
  for (const compiler of compilers(target)) {
    const built = join(work, name);
    rmSync(built, { force: true });
    if (!compile(compiler, target, work, name) || !isSound(built)) continue;
    addNeeds(built, target.needs ?? []);
    chmodSync(built, 0o755);
    if (!store(built, cached)) {
      process.once('exit', remove);
      return realPath(built);
    }
    remove();
    return realPath(cached);
  }
  remove();
  return undefined;
}

/** False if the cache cannot be written. Another run may be storing the same file, so it appears in one step. */
function store(built: string, cached: string): boolean {
  try {
    mkdirSync(dirname(cached), { recursive: true });
    copyFileSync(built, `${cached}.${process.pid}`);
    renameSync(`${cached}.${process.pid}`, cached);
    return true;
  } catch (error) {
    if (systemErrorCode(error) === undefined) throw error;
    return false;
  }
}

/** Whichever of them builds for another target is found out by its result. */
function* compilers(target: SetterBuild): Generator<string> {
  const [XBIN_CC, CC, ZIG] = ['XBIN_CC', 'CC', 'ZIG'].map(variable);
  for (const name of [XBIN_CC, ...target.compilers, ...withVersions('clang'), CC, ZIG, 'zig']) {
    const found = name && findProgram(name);
    if (found) yield found;
  }
}

function compile(compiler: string, target: SetterBuild, cwd: string, output: string): boolean {
  const run = (args: string[]): boolean => !runSync(compiler, args, { cwd }).failed;
  const isZig = /^zig(\.|$)/.test(basename(compiler));
  const common = [...FLAGS, target.source, ...target.flags, ...(isZig ? [] : (target.gnuFlags ?? [])), '-o', output];
  const own = [...common, ...(target.ownFlags ?? [])];
  if (isZig) return run(['cc', '-target', target.zigTriple, ...own]);
  if (!/^clang/.test(basename(compiler))) return run(own);
  // Apple's clang has no lld, and needs none.
  return [['-fuse-ld=lld'], []].some((linker) => {
    const clang = (args: string[]): boolean => run([`--target=${target.triple}`, ...linker, ...args]);
    return clang([...common, ...(target.clangFlags?.(cwd, clang) ?? [])]);
  });
}

function addNeeds(path: string, needs: readonly string[]): void {
  const elf = needs.length > 0 ? readElf(path) : undefined;
  if (!elf) return;
  writeElf(`${path}.new`, elf, { ...elf.names, needed: [...new Set([...elf.names.needed, ...needs])] });
  renameSync(`${path}.new`, path);
}

import { chmodSync, mkdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { XbinError } from '../../support/errors.js';
import type { Tree } from '../../support/files/tree.js';
import { findProgram } from '../../support/process/find.js';
import { contentOf, fixedTime, type Item, type Progress } from '../items.js';
import type { AppImageOptions } from '../options.js';
import { targetOf } from '../target.js';
import { requireTool } from '../tools.js';
import { copyItems } from '../workspace.js';
import { appDirFiles } from './app-dir.js';
import { readRuntime } from './runtime.js';

/** gzip is the one compression that every runtime reads. Left alone, mksquashfs takes a quarter of the memory. */
const SETTINGS = [
  '-comp',
  'gzip',
  '-Xcompression-level',
  '6',
  '-mem',
  '64M',
  '-all-root',
  '-no-xattrs',
  '-noappend',
  '-no-progress',
];

/** An AppImage is the runtime, followed by a squashfs of the bundle with a few files added. Returns warnings. */
export async function writeAppImage(
  { bundle, packed }: { bundle: string; packed: readonly Item[] },
  options: AppImageOptions,
  out: string,
  work: string,
  progress: Progress,
): Promise<string[]> {
  const { system, name, archs } = targetOf(bundle);
  const [arch = '', ...others] = archs;
  if (system !== 'linux' || others.length > 0)
    throw new XbinError(
      `${packed[0]?.path}: an AppImage is for Linux on one architecture, and this is for ${name}. Write a .zip or a .tar.gz.`,
    );
  const runtime = readRuntime(options.appimageRuntime, arch);
  const mksquashfs = findProgram('mksquashfs');
  if (!mksquashfs)
    throw new XbinError(
      'An AppImage needs mksquashfs 4.4 or later on PATH. Install it: apt install squashfs-tools, or brew install squashfs.',
    );
  // The files are copied for mksquashfs, and a copy there would lose its links and execute bits.
  if (process.platform === 'win32')
    throw new XbinError('An AppImage cannot be made on Windows. Use WSL, or write a .tar.gz.');

  const content = packed[0]?.type === 'folder' ? contentOf(packed) : packed;
  const tree: Tree = new Map(content.map((item) => [item.path, item]));
  const warnings: string[] = [];
  const added = appDirFiles(tree, options, (message) => warnings.push(message));
  // The desktop takes the first entry that it finds at the top.
  const items = content.filter(({ path }) => !added.has(path) && !/^[^/]+\.desktop$/.test(path));
  const time = fixedTime() ?? new Date();
  mkdirSync(join(work, 'added'));
  for (const [path, bytes] of added) {
    const source = join(work, 'added', path);
    writeFileSync(source, bytes);
    items.push({ type: 'file', path, source, mode: path === 'AppRun' ? 0o755 : 0o644, size: bytes.length, time });
  }

  progress('Compressing');
  const folder = join(work, 'AppDir');
  await copyItems(items, folder);
  utimesSync(folder, time, time);
  await requireTool(mksquashfs, [folder, out, '-offset', String(runtime.length), ...SETTINGS], 'write the AppImage');
  writeFileSync(out, runtime, { flag: 'r+' });
  chmodSync(out, 0o755);
  return warnings;
}

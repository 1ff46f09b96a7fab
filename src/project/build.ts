import { once } from 'node:events';
import { lock } from '../support/changes/lock.js';
import { parseTarget } from '../toolchain/targets/target.js';
import { sourceFolder, workFolder } from './folders.js';
import type { BuildOptions, BuildResult, Observer } from './model.js';
import { unchangedResult } from './up-to-date.js';

/** Builds an unmodified project for each slice, merges and fixes up. `--out` changes last, whole or not at all. */
export async function build(
  path: string,
  options: BuildOptions,
  observer: Observer,
  signal: AbortSignal,
): Promise<BuildResult> {
  const source = sourceFolder(path);
  const work = workFolder(source, parseTarget(options.target, options).name, options);
  const release = await Promise.race([lock(work), once(signal, 'abort').then(() => () => {})]);
  try {
    signal.throwIfAborted();
    const unchanged = await unchangedResult(work, source, options, signal);
    if (unchanged) return unchanged;
    const { fullBuild } = await import('./full-build.js');
    return await fullBuild(source, options, observer, signal);
  } finally {
    release();
  }
}

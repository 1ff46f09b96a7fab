import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { lock } from '../support/changes/lock.js';
import { WORK_MARKER } from '../support/files/markers.js';
import { flagOf } from '../support/option-table.js';
import type { TaskRequest } from '../support/records/receipt.js';
import { unlessUpToDate, variablesIn } from '../support/records/receipt.js';
import { parseTarget } from '../toolchain/targets/target.js';
import { emptyWorkFolder, sourceFolder, workFolder } from './folders.js';
import type { BuildOptions, BuildResult, Built, Observer } from './model.js';
import { runLogged } from './steps/process.js';

const VOLATILE_VARIABLES = /^(_|OLDPWD|SHLVL|MAKEFLAGS|MFLAGS|XBIN_EXPLAIN)$/;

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
    if (options.fresh && existsSync(join(work, WORK_MARKER))) emptyWorkFolder(work);
    const askTool = async ({ checks }: Built): Promise<string | undefined> => {
      const endings = await Promise.all(checks.map((check) => runLogged(check, signal).catch(() => 'did not run')));
      signal.throwIfAborted();
      return endings.some(Boolean) ? "the project's build tool failed" : undefined;
    };
    const task = {
      name: 'the build',
      file: join(work, 'last-build.json'),
      request: requestOf(source, options),
      askTool,
    };
    const built = await unlessUpToDate(task, async () =>
      (await import('./full-build.js')).fullBuild(source, options, observer, signal),
    );
    return built.result.result;
  } finally {
    release();
  }
}

/** The project's own programs may read any variable. */
function requestOf(
  source: string,
  { json, fresh, jobs, args, ...options }: BuildOptions & { json?: boolean },
): TaskRequest {
  return {
    'the source folder': source,
    'the current folder': process.cwd(),
    'what follows --': args,
    ...Object.fromEntries(Object.entries(options).map(([name, value]) => [flagOf(name), value])),
    ...variablesIn((name) => !VOLATILE_VARIABLES.test(name)),
  };
}

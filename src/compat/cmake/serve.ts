import { mainExecutable } from '../bundling/layout.js';
import { binariesIn, dotAppDir, executablesAmong, findBundle, isProgram, readIfBinary, rpathsOf } from './bundle.js';
import { fixupBundle } from './fixup.js';
import { Hooks } from './hooks.js';
import { copyBundle, copyFramework, renameItem } from './items.js';
import { bundleKeys, oneKey } from './keys.js';
import { usualEmbeddedPath } from './policy.js';
import { fileType, listPrerequisites, resolveItem } from './prerequisites.js';
import { call, Request, results } from './protocol.js';
import { verifyPrerequisites, verifySymlinks } from './verify.js';

type Warn = (message: string) => void;
type Job = (request: Request, hooks: Hooks, warn: Warn) => string[] | Promise<string[]>;

const JOBS = {
  fixup: fixupBundle,
  prerequisites: listPrerequisites,
  resolve: resolveItem,
  type: fileType,
  key: oneKey,
  keys: bundleKeys,
  'verify-prerequisites': verifyPrerequisites,
  'verify-symlinks': verifySymlinks,
  copy: copyBundle,
  'copy-framework': (request, _hooks, warn) => copyFramework(request, warn),
  rename: (request, _hooks, warn) => renameItem(request, warn),
  'embedded-path': (request) => results({ path: usualEmbeddedPath(request.text('item'), request.flag('_xbin_apple')) }),
  rpaths: (request) => results({ rpaths: rpathsOf(request.text('item')) }),
  'app-folder': (request) => results({ folder: dotAppDir(request.text('exe')) }),
  'is-program': (request) => results({ result: Number(isProgram(readIfBinary(request.text('file')))) }),
  programs: (request) => results({ programs: request.list('files').filter((path) => isProgram(readIfBinary(path))) }),
  executables: (request) =>
    results({ programs: executablesAmong(binariesIn(request.text('bundle'))).map(({ path }) => path) }),
  'main-executable'(request) {
    const main = mainExecutable(request.text('bundle'));
    return results({ path: 'path' in main ? main.path : `error: ${main.fault}` });
  },
  bundle(request) {
    const found = findBundle(request.text('app'));
    if (!('fault' in found)) return results({ ...found, valid: 1 });
    const none = 'error: not a bundle';
    return [
      call('message', 'STATUS', `warning: ${found.fault}`),
      ...results({ bundle: none, executable: none, valid: 0 }),
    ];
  },
} satisfies Record<string, Job>;

export type JobName = keyof typeof JOBS;
export const JOB_NAMES = Object.keys(JOBS);

/** Does one job for the CMake modules. The reply is its results, or else the questions that have to be answered first. */
export async function serve(name: JobName, requestFile: string, warn: Warn): Promise<string[]> {
  const request = new Request(requestFile);
  const hooks = new Hooks(request);
  const job: Job = JOBS[name];
  const reply = await job(request, hooks, warn);
  return hooks.arePending ? ['# questions', ...hooks.open] : reply;
}

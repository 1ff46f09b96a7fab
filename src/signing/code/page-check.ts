import { availableParallelism } from 'node:os';
import type { CodeSlice } from '../../formats/macho/model.js';
import { packagePath } from '../../support/host/package-root.js';
import { type PageJob, PORTION_SIZE, TAKEN, workOn } from './page-job.js';
import { readSignature, type Signature } from './signature.js';

/** Below this, a thread takes longer to start than it saves. */
const WORTH_A_THREAD = 48 << 20;
/** A thread that has not finished one portion by then has died. */
const PATIENCE_MILLISECONDS = 2000;

const started = new WeakMap<CodeSlice, PageJob>();

export function coversCode({ macho }: CodeSlice, { directories }: Signature): boolean {
  return directories.every(
    ({ codeLimit, pageSize, pageHashes, hashType }) =>
      codeLimit === macho.signature?.offset && pageHashes.length === Math.ceil(codeLimit / pageSize) * hashType.size,
  );
}

function newJob({ path, offset }: CodeSlice, { directories, best }: Signature): PageJob {
  const outputs = directories.map(({ hashType, pageSize, pageHashes }) => ({
    type: hashType,
    pageSize,
    hashes: new SharedArrayBuffer(pageHashes.length),
  }));
  const portions = new Int32Array(new SharedArrayBuffer(4 * Math.ceil(best.codeLimit / PORTION_SIZE)));
  return { path, offset, length: best.codeLimit, outputs, portions };
}

/** Has a second thread start on slices that are about to be checked. The result never depends on how far it gets. */
export function hashPagesAhead(slices: readonly CodeSlice[]): void {
  const large = slices
    .filter((slice) => slice.size > 2 * PORTION_SIZE && !started.has(slice))
    .sort((left, right) => right.size - left.size);
  if (large.reduce((sum, { size }) => sum + size, 0) < WORTH_A_THREAD || availableParallelism() < 2) return;
  const workerData = large.flatMap((slice) => {
    const signature = readSignature(slice);
    if (!signature || !coversCode(slice, signature)) return [];
    const job = newJob(slice, signature);
    started.set(slice, job);
    return job;
  });
  const { Worker }: typeof import('node:worker_threads') = require('node:worker_threads');
  // Whatever makes it fail, this thread meets and reports too.
  new Worker(packagePath('dist/lib/page-worker.cjs'), { workerData, execArgv: [], stdout: true, stderr: true })
    .on('error', () => {})
    .unref();
}

/** The caller has checked `coversCode`. */
export function pagesMatch(slice: CodeSlice, signature: Signature): boolean {
  const job = started.get(slice) ?? newJob(slice, signature);
  const portions = [...job.portions.keys()];
  workOn(job, portions);
  const abandoned = portions.filter(
    (portion) => Atomics.wait(job.portions, portion, TAKEN, PATIENCE_MILLISECONDS) === 'timed-out',
  );
  if (abandoned.length > 0) workOn(job, abandoned, TAKEN);
  return signature.directories.every(({ pageHashes }, index) =>
    pageHashes.equals(new Uint8Array(job.outputs[index]?.hashes ?? new SharedArrayBuffer(0))),
  );
}

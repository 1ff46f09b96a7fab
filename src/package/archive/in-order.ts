import { availableParallelism } from 'node:os';

/** Beyond this, the one thread that reads and writes cannot feed them. */
export const THREADS = Math.min(availableParallelism(), 16);

/** Starts jobs ahead, enough to keep Node's threads busy, and gives their results in the order of the jobs. */
export async function* inOrder<T>(jobs: Iterable<Promise<T>>): AsyncGenerator<T> {
  const running: Promise<T>[] = [];
  for (const job of jobs) {
    // Its failure is thrown when its turn comes.
    job.catch(() => {});
    running.push(job);
    const first = running.length > THREADS + 4 ? running.shift() : undefined;
    if (first) yield await first;
  }
  for (const job of running) yield await job;
}

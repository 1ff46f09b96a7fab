import { constants } from 'node:os';
import { THREADS } from '../../package/archive/in-order.js';
import type { Progress } from '../../package/items.js';
import type { PackageResult } from '../../package/package.js';
import type { WrittenFile } from '../../package/written-file.js';
import { describeSize } from '../../support/text/sizes.js';
import { isLive, printProgress } from './output.js';

const REDRAW_MILLISECONDS = 100;
/** In a log, a line now and then shows that the work goes on. */
const LOG_MILLISECONDS = 5000;

/** Runs `make`, and shows how far it is. */
export async function withProgress(make: (progress: Progress) => Promise<PackageResult>): Promise<PackageResult> {
  // Only an exit clears the unfinished file away.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const)
    process.once(signal, () => process.exit(128 + constants.signals[signal]));
  // Node reads this when it first uses its threads, of which it would make four.
  process.env.UV_THREADPOOL_SIZE ??= String(THREADS);

  const redraw = (line: string): void => void process.stderr.write(`\r${line}\x1b[K`);
  let shown = { step: '', at: 0 };
  try {
    return await make((step, done, total) => {
      if (step === shown.step && Date.now() - shown.at < (isLive() ? REDRAW_MILLISECONDS : LOG_MILLISECONDS)) return;
      const share =
        done && total && step === shown.step ? `: ${Math.floor((100 * done) / total)}% of ${describeSize(total)}` : '';
      shown = { step, at: Date.now() };
      (isLive() ? redraw : printProgress)(step + share);
    });
  } finally {
    if (isLive()) redraw('');
  }
}

export function describePackage({ notarized, debugSymbols, ...file }: PackageResult): string[] {
  const lines = ({ path, size, sha256 }: WrittenFile, note = ''): string[] => [
    `Wrote ${path} (${describeSize(size)}${note})`,
    `  SHA-256 ${sha256}`,
  ];
  return [...lines(file, notarized ? ', notarized' : ''), ...(debugSymbols ? lines(debugSymbols) : [])];
}

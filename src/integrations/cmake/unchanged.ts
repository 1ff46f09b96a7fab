import { hash } from 'node:crypto';
import { join } from 'node:path';
import { readRecord, writeRecord } from '../../install/build-folder/stamps.js';
import { withContent } from '../../install/build-folder/walk.js';
import { realPath } from '../../support/files/paths.js';
import { stampOf } from '../../support/files/stamp.js';
import { packagePath } from '../../support/host/package-root.js';
import type { InstallScripts } from './install-script.js';

/** Those that the fixup, signing or the install's tools read. */
const TELLING_VARIABLES = /^(XBIN_|STRIP$|PATH$|(DY)?LD_|QT|CMAKE_|SOURCE_DATE_EPOCH$|HOME$)/;

/** What an install read or wrote, besides what its scripts name. */
export interface Used {
  /** Files, and folders with all that is in them. */
  whole: string[];
  /** Folders of which only the names in them matter. */
  listed: string[];
}

interface Receipt<Result> {
  asked: string;
  stamps: Record<string, string>;
  result: Result;
}

/** Lets an install be left out if the last one was asked the same, and nothing that it read or wrote has changed. */
export class LastInstall<Result> {
  private readonly record: string;
  private readonly asked: string;
  private readonly isPredictable: boolean;

  constructor(build: string, request: object, scripts: readonly InstallScripts[]) {
    this.record = join(build, 'xbin/last-install.json');
    this.isPredictable = scripts.every(({ isPredictable }) => isPredictable);
    // Before staging, so that what changes meanwhile is installed by the next run.
    const read = scripts.flatMap(({ consulted, copied }) => [
      ...consulted,
      ...copied.flatMap((path) => withContent(path)),
    ]);
    const environment = Object.entries(process.env).filter(([name]) => TELLING_VARIABLES.test(name));
    const own = stampOf(packagePath('dist/xbin.cjs'));
    const asked = [request, environment.sort(), process.getuid?.(), own, read, read.map(stampOf)];
    this.asked = hash('sha1', JSON.stringify(asked));
  }

  get result(): Result | undefined {
    const receipt = this.isPredictable ? readRecord<Receipt<Result>>(this.record) : undefined;
    if (receipt?.asked !== this.asked) return undefined;
    return Object.entries(receipt.stamps).every(([path, stamp]) => stampOf(path) === stamp)
      ? receipt.result
      : undefined;
  }

  remember(result: Result, { whole, listed }: Used): void {
    const targets = [...whole, ...listed].flatMap((path) => realPath(path) ?? []);
    const paths = new Set([...whole.flatMap((path) => withContent(path)), ...listed, ...targets]);
    const stamps = Object.fromEntries([...paths].map((path) => [path, stampOf(path)]));
    writeRecord(this.record, { asked: this.asked, stamps, result } satisfies Receipt<Result>);
  }
}

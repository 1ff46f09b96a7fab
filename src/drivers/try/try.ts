// Runs a bundled program as on a machine that has nothing else, and tells what it missed there.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describeFile } from '../../bundle/platforms/detect.js';
import { UsageError, XbinError } from '../../support/errors.js';
import { withToolchainDefaults } from '../../support/toolchain-variables.js';
import { tryOnLinux } from './linux/run.js';
import type { TryOptions, TryResult, Variables } from './model.js';
import { findSubject } from './subject.js';
import { tryInWine } from './wine.js';

export async function tryProgram(path: string, args: readonly string[], given: TryOptions = {}): Promise<TryResult> {
  const options = withToolchainDefaults(given);
  const variables = parseVariables(options.env ?? []);
  const subject = findSubject(path);
  const format = describeFile(subject.program)?.format;
  if (format === 'Mach-O') {
    throw new XbinError(
      `${path}: xbin cannot hide a Mac's own files from a program. Check the bundle with xbin verify, and open it on a Mac that has no Homebrew.`,
    );
  }
  const scratch = mkdtempSync(join(tmpdir(), 'xbin-try-'));
  try {
    const run = { ...subject, args, variables, scratch, options };
    return { ...subject, ...(await (format === 'PE' ? tryInWine(run) : tryOnLinux(run))) };
  } finally {
    rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
  }
}

function parseVariables(pairs: readonly string[]): Variables {
  return Object.fromEntries(
    pairs.map((pair) => {
      const [, name, value = ''] = /^([A-Za-z_]\w*)=(.*)$/s.exec(pair) ?? [];
      if (name === undefined) throw new UsageError(`--env ${pair} sets no variable. Write it as NAME=VALUE.`);
      return [name, value];
    }),
  );
}

// Runs a bundled program as on a machine that has nothing else, and tells what it missed there.

import { rmSync } from 'node:fs';
import { describeFile, parseVariable } from '../bundle/binaries.js';
import { XbinError } from '../support/errors.js';
import { makeWorkFolder } from '../support/files/work-folder.js';
import { withToolchainDefaults } from '../support/host/toolchain-variables.js';
import { tryOnLinux } from './linux/run.js';
import type { TryOptions, TryResult } from './model.js';
import { findSubject } from './subject.js';
import { tryInWine } from './wine.js';

export async function tryProgram(path: string, args: readonly string[], given: TryOptions = {}): Promise<TryResult> {
  const options = withToolchainDefaults(given);
  const variables = Object.fromEntries((options.env ?? []).map(parseVariable).map(({ name, value }) => [name, value]));
  const subject = findSubject(path);
  const format = describeFile(subject.program)?.format;
  if (format === 'Mach-O') {
    throw new XbinError(
      `${path}: xbin cannot hide a Mac's own files from a program. Check the bundle with xbin verify, and open it on a Mac that has no Homebrew.`,
    );
  }
  const scratch = makeWorkFolder('xbin-try');
  try {
    const run = { ...subject, args, variables, scratch, options };
    return { ...subject, ...(await (format === 'PE' ? tryInWine(run) : tryOnLinux(run))) };
  } finally {
    rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
  }
}

import { readFileSync } from 'node:fs';
import { isXbinError, XbinError } from '../../../support/errors.js';
import { findProgram } from '../../../support/programs.js';
import type { BuildSystem, SliceBuild } from '../model.js';

/** Makefiles assign these themselves, which only the command line overrides. */
const FORCED = ['CC', 'CXX'];

/** On the BSDs, `make` is another program. */
export function gnuMake(): string {
  return process.platform.endsWith('bsd') && findProgram('gmake') ? 'gmake' : 'make';
}

export const make: BuildSystem = {
  markers: ['GNUmakefile', 'makefile', 'Makefile'],
  isMakeBased: true,
  prefixOption: /^(PREFIX|prefix)=/,

  async compileAndInstall(build) {
    const { run, toolchain, prefix, args, jobs, variables } = build;
    const tools = FORCED.flatMap((name) => (variables[name] ? [`${name}=${variables[name]}`] : []));
    // A Makefile may include xbin.mk.
    const command = [gnuMake(), `-I${toolchain}`, ...tools, ...args, ...prefixes(prefix)];
    await run('build', [...command, `-j${jobs}`], variables);
    await installChecked(build, command);
  },
};

function prefixes(path: string): string[] {
  return [`PREFIX=${path}`, `prefix=${path}`];
}

/** A dry run shows where the rule would write. One that ignored us would put the target's files into this system. */
export async function installChecked(build: SliceBuild, base: readonly string[]): Promise<void> {
  const { run, stage, prefix, variables } = build;
  for (const locations of [[`DESTDIR=${stage}`], prefixes(stage + prefix)]) {
    const install = [...base, ...locations, 'install'];
    const log = await run('install', [...install, '--dry-run'], { ...variables, LC_ALL: 'C' }).catch(explainNoRule);
    const [, ...recipes] = readFileSync(log, 'utf8').split('\n');
    if (!recipes.some((line) => line.includes(`${stage}/`))) continue;
    await run('install', install, variables);
    return;
  }
  throw new XbinError(
    "The Makefile's install rule uses neither DESTDIR nor PREFIX, so it was not run. " +
      "If it has a variable of its own for the folder, give that after --, as in 'INSTALL_TOP=$(DESTDIR)$(PREFIX)'.",
  );
}

function explainNoRule(error: unknown): never {
  if (!isXbinError(error) || !/No rule to make target [`']install'/.test(error.message)) throw error;
  throw new XbinError(
    'The Makefile has no install rule. Add one that copies the results to $(DESTDIR)$(PREFIX)/bin and lib, ' +
      'or keep it in a file of your own: -- -f Makefile -f /path/to/install.mk',
  );
}

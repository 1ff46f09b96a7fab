import { readFileSync } from 'node:fs';
import { XbinError } from '../../../support/errors.js';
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
    const { run, prefix, jobs, variables } = build;
    await run('build', [...command(build, prefixes(prefix)), `-j${jobs}`], variables);
    await run('install', await installCommand(build), variables);
  },
};

function prefixes(path: string): string[] {
  return [`PREFIX=${path}`, `prefix=${path}`];
}

function command({ toolchain, variables, args }: SliceBuild, locations: readonly string[]): string[] {
  const tools = FORCED.flatMap((name) => (variables[name] ? [`${name}=${variables[name]}`] : []));
  // A Makefile may include xbin.mk.
  return [gnuMake(), `-I${toolchain}`, ...tools, ...args, ...locations];
}

/** A dry run shows where the rule would write. One that ignored us would put the target's files into this system. */
async function installCommand(build: SliceBuild): Promise<string[]> {
  const { run, stage, prefix, variables } = build;
  for (const locations of [[...prefixes(prefix), `DESTDIR=${stage}`], prefixes(stage + prefix)]) {
    const install = [...command(build, locations), 'install'];
    const log = await run('install', [...install, '--dry-run'], variables);
    const [, ...recipes] = readFileSync(log, 'utf8').split('\n');
    if (recipes.some((line) => line.includes(`${stage}/`))) return install;
  }
  throw new XbinError(
    "The Makefile's install rule uses neither DESTDIR nor PREFIX, so it was not run. " +
      "If it has a variable of its own for the folder, give that after --, as in 'INSTALL_TOP=$(DESTDIR)$(PREFIX)'.",
  );
}

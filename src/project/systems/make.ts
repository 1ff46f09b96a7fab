import { findProgram } from '../../support/process/find.js';
import type { BuildSystem } from '../model.js';
import { installChecked, prefixVariables } from './install-rule.js';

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
    const command = [gnuMake(), `-I${toolchain}`, ...tools, ...args, ...prefixVariables(prefix)];
    await run('build', [...command, `-j${jobs}`], variables);
    await installChecked(build, command);
  },
};

import type { CompilerName, Refusal } from '../model.js';
import { type Refused, searchToolchain } from '../resolve.js';
import type { Runner } from '../runners/find-runner.js';
import { bestRunner, runnableSlices } from '../runners/run-program.js';
import { TARGET_NAMES } from '../targets/target.js';

/** What this machine can do for a target, with no options given. */
export interface Support {
  name: string;
  compiler: CompilerName | null;
  runner: Runner['name'] | null;
  /** What each compiler lacks, if none can build it. */
  cannotBuild?: Refused[];
  cannotRun?: Refusal;
}

export function surveyTargets(): Support[] {
  return TARGET_NAMES.map((name) => {
    const found = searchToolchain(name, {});
    const [toolchain, cannotBuild] = Array.isArray(found) ? [undefined, found] : [found, undefined];
    const runner = bestRunner(runnableSlices(name, {}, toolchain), false, []);
    return {
      name,
      compiler: toolchain?.compiler.name ?? null,
      cannotBuild,
      ...('cause' in runner ? { runner: null, cannotRun: runner } : { runner: runner.name }),
    };
  });
}

import type { CodeBundle } from '../../../signing/code-bundle.js';
import type { Fault } from '../../../support/fault.js';
import { below } from '../../../support/files/tree.js';

/** The keys of an Info.plist that choose an architecture, where the program's slices contradict them. */
export function launchKeyFaults({ base, info }: Pick<CodeBundle, 'base' | 'info'>, archs: readonly string[]): Fault[] {
  const { LSRequiresNativeExecution: native, LSArchitecturePriority: priority = [] } = info;
  // Launch Services also takes these spellings of true.
  const isNativeOnly = [true, 1, '1', 'YES', 'true'].includes(native as string);
  const has = `the program has ${archs.join(', ')} only`;
  const causes: string[] = [];
  if (isNativeOnly && !archs.some((arch) => arch.startsWith('arm64'))) {
    causes.push(`LSRequiresNativeExecution forbids Rosetta, and ${has}`);
  }
  if (Array.isArray(priority)) {
    const absent = priority.filter((arch) => typeof arch !== 'string' || !archs.includes(arch));
    if (absent.length > 0) causes.push(`LSArchitecturePriority names ${absent.join(', ')}, and ${has}`);
  } else causes.push('LSArchitecturePriority is not a list');
  const remedy = 'Correct the Info.plist, or add the slice.';
  return causes.map((cause) => ({ kind: 'slice', subject: below(base, 'Info.plist'), archs: [], cause, remedy }));
}

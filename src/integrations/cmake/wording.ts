import { BUNDLE_OPTIONS } from '../../install/options.js';
import { reworded } from '../../install/wording.js';
import { cmakeNameOf, flagOf } from '../../support/option-table.js';

const KEYWORDS = new Map(
  Object.entries(BUNDLE_OPTIONS).map(([name, option]) => [flagOf(name), cmakeNameOf(name, option)]),
);
const CONFLICT_REMEDY =
  'Make it the same in every slice, put CMAKE_SYSTEM_PROCESSOR in its name, or install it in one slice only.';

/** A CMake user has keywords, not flags, and never sees the staging folder `work`. */
export function inCmakeTerms(error: unknown, work: string): unknown {
  return reworded(error, work, CONFLICT_REMEDY, (message) =>
    message
      .replace('--prefer ARCH.', '--prefer ARCH, or configure with -DXBIN_PREFER=ARCH.')
      .replace(/(?<= )--[a-z-]+(?=[\s,.]|$)/g, (flag) => KEYWORDS.get(flag) ?? flag),
  );
}

import { reworded } from '../staging/wording.js';

const KEYWORDS: Record<string, string> = {
  search: 'SEARCH',
  exclude: 'EXCLUDE',
  include: 'INCLUDE',
  plugin: 'PLUGINS',
  sign: 'SIGN',
  strip: 'STRIP',
  'strip-tool': 'CMAKE_STRIP',
  'min-os': 'MIN_OS',
  'qt-include': 'QT_INCLUDE',
  'qt-exclude': 'QT_EXCLUDE',
  'qt-plugin-dir': 'QT_PLUGIN_DIR',
  entitlements: 'ENTITLEMENTS',
};
const CONFLICT_REMEDY =
  'Make it the same in every slice, put CMAKE_SYSTEM_PROCESSOR in its name, or install it in one slice only.';

/** A CMake user has keywords, not flags, and never sees the staging folder `work`. */
export function inCmakeTerms(error: unknown, work: string): unknown {
  return reworded(error, work, CONFLICT_REMEDY, (message) =>
    message.replace(/(?<= )--([a-z-]+)(?=[\s,.]|$)/g, (flag, name: string) => KEYWORDS[name] ?? flag),
  );
}

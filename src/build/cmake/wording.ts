import { isXbinError, XbinError } from '../../support/errors.js';
import { futureRealPath } from '../../support/files.js';
import { PREFER_REMEDY } from '../../universal/join-slices.js';

const KEYWORDS: Record<string, string> = {
  search: 'SEARCH',
  exclude: 'EXCLUDE',
  include: 'INCLUDE',
  plugin: 'PLUGINS',
  sign: 'SIGN',
  strip: 'STRIP',
  'strip-tool': 'CMAKE_STRIP',
  'min-os': 'CMAKE_OSX_DEPLOYMENT_TARGET',
  entitlements: 'ENTITLEMENTS',
};
const CONFLICT_REMEDY =
  'Make it the same in every slice, put CMAKE_SYSTEM_PROCESSOR in its name, or install it in one slice only.';

/** A CMake user has keywords, not flags, and never sees the staging folder `work`. */
export function inCmakeTerms(error: unknown, work: string): unknown {
  if (!isXbinError(error)) return error;
  let message = error.message
    .replaceAll(PREFER_REMEDY, CONFLICT_REMEDY)
    .replace(/(?<= )--([a-z-]+)(?=[\s,.]|$)/g, (flag, name: string) => KEYWORDS[name] ?? flag);
  for (const folder of [futureRealPath(work), work]) {
    message = message.replaceAll(`${folder}/result`, '').replaceAll(`${folder}/`, '');
  }
  return new XbinError(message, { cause: error });
}

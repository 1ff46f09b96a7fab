import { isXbinError, XbinError } from '../../support/errors.js';
import { futureRealPath } from '../../support/files.js';
import { PREFER_REMEDY } from '../../universal/join-slices.js';

/** The user of a build system never sees the staging folder `work`, and has no `--prefer` to settle a conflict. */
export function reworded(
  error: unknown,
  work: string,
  conflictRemedy: string,
  translate = (message: string): string => message,
): unknown {
  if (!isXbinError(error)) return error;
  let message = translate(error.message.replaceAll(PREFER_REMEDY, conflictRemedy));
  for (const folder of [futureRealPath(work), work]) {
    message = message.replaceAll(`${folder}/result`, '').replaceAll(`${folder}/`, '');
  }
  return new XbinError(message, { cause: error });
}

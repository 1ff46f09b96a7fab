import { XbinError } from '../../../support/errors.js';

/** Names the folder that is at fault, not the file that xbin wanted below it. */
export function unusablePath(path: string, tool: string, piece: string): XbinError {
  const end = path.indexOf('/', path.indexOf(piece) + piece.length);
  const folder = end < 0 ? path : path.slice(0, end);
  return new XbinError(
    `${folder}: ${tool} cannot use a path that contains ${JSON.stringify(piece)}. Rename it, or choose another place.`,
  );
}

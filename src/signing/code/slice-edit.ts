import { type Names, namesOf, sameNames, shortfall } from '../../formats/macho/edit.js';
import type { CodeSlice } from '../../formats/macho/model.js';
import type { Fault } from '../../support/fault.js';
import { signingObstacle } from './sign-slice.js';

/** A slice of the result: where its bytes are, and the names that it will have. */
export interface SliceEdit {
  slice: CodeSlice;
  names: Names;
  /** What `slice` was made from, if a tool such as strip has been over it. */
  original?: CodeSlice;
}

export function unedited(slice: CodeSlice): SliceEdit {
  return { slice, names: namesOf(slice.macho) };
}

export function isUnedited({ slice, names, original }: SliceEdit): boolean {
  return !original && sameNames(names, namesOf(slice.macho));
}

/** What keeps a slice from being written and signed, found before anything is. */
export function editFault(path: string, { slice, names }: SliceEdit, signed: boolean): Fault | undefined {
  const fault = { subject: path, archs: [slice.arch] };
  const obstacle = signed ? signingObstacle(slice) : undefined;
  if (obstacle)
    return {
      ...fault,
      kind: 'signature',
      cause: obstacle,
      remedy: 'Use the file as the linker made it, and ship added data beside it.',
    };
  const missing = shortfall(slice.macho, names, signed);
  if (missing === 0) return undefined;
  const cause = `its header is ${missing} bytes too small for the new load commands`;
  return { ...fault, kind: 'no-room', cause, remedy: 'Link it again with -Wl,-headerpad_max_install_names.' };
}

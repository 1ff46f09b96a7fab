import type { PeImage } from '../../../loader/windows/image.js';
import { isolatedPath } from '../../model/bare-machine.js';
import type { Placement, Relinked } from '../../model/platform.js';
/** Windows looks beside the program, so DLLs are copied there and nothing is edited. */
export function relink({ placed }: Placement<PeImage>): Relinked<PeImage>[] {
  return placed.map(({ path, image }) => ({ path, before: image, after: { ...image, path: isolatedPath(path) } }));
}

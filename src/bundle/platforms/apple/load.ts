import type { MachOImage } from '../../../loader/apple/image.js';
import { dyld } from '../../../loader/apple/load.js';
import type { Loader } from '../../../loader/graph.js';
import { isWithin } from '../../../support/files/tree.js';
import { placeOf } from '../../model/bare-machine.js';
import { looseBundleAround } from './folders.js';

/** A plug-in bundle is installed without the programs beside it, so on the user's machine it cannot lean on them. */
export const load: Loader<MachOImage> = (root, host, environment) => {
  const isApart = host && !environment.hasSystem && !isWithin(placeOf(host.root), looseBundleAround(placeOf(root)));
  return dyld(root, isApart ? undefined : host, environment);
};

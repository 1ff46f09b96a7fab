import type { Dictionary } from '../../support/text/plist.js';
import type { Progress } from '../items.js';

/** The Finder flag on a volume's root that makes it look for .VolumeIcon.icns. */
export const HAS_CUSTOM_ICON = 0x0400;

/** A disk image to be written. */
export interface Volume {
  /** A folder that holds exactly what the volume will. */
  folder: string;
  name: string;
  hasIcon: boolean;
  /** For the image's resource fork. */
  license?: Dictionary;
}

/** `work` is a folder for whatever else it has to write. */
export type ImageWriter = (volume: Volume, out: string, work: string, progress: Progress) => Promise<void>;

import { readPe } from '../../../formats/pe/read.js';
import type { FileDescription } from '../../model/platform.js';
export function describe(path: string): FileDescription | undefined {
  const pe = readPe(path);
  if (!pe) return undefined;
  const type = `${pe.isManagedOnly ? '.NET ' : ''}${pe.isDll ? 'library' : 'executable'}`;
  const signature = pe.isSigned ? { kind: 'identity' } : undefined;
  return {
    path,
    format: 'PE',
    slices: [{ arch: pe.arch, type, size: pe.size, platform: 'windows', minOs: pe.subsystemVersion, signature }],
  };
}

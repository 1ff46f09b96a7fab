import { isAbsolute, join } from 'node:path';
import { isFile } from '../support/files/paths.js';
import type { SliceToolchain } from './model.js';

/** The files of this machine whose change means that a slice's compiler, tools or SDK were updated. */
export function installedFiles({ tools, sysroot }: SliceToolchain): string[] {
  const programs = Object.values(tools)
    .flatMap((tool) => tool?.command ?? [])
    .filter((word) => isAbsolute(word) && isFile(word));
  const sdk = sysroot === undefined ? [] : [sysroot, ...[join(sysroot, 'SDKSettings.json')].filter(isFile)];
  return [...new Set([...programs, ...sdk])].filter((path) => path !== process.execPath);
}

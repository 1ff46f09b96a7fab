import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** A path inside the installed xbin package. */
export function packagePath(...parts: string[]): string {
  let folder = __dirname;
  while (!existsSync(join(folder, 'package.json')) && dirname(folder) !== folder) folder = dirname(folder);
  return join(folder, ...parts);
}

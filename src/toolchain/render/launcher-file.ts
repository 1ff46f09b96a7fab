import { xbinPath } from './paths.js';
import { type GeneratedFile, script } from './template.js';

/** A script that runs the toolchain's own xbin with some more variables set. */
export function launcherFile(path: string, folder: string, env: Record<string, string>): GeneratedFile {
  return script(path, { command: [xbinPath(folder)], env });
}

import { xbinPath } from './paths.js';
import type { GeneratedFile } from './template.js';
import { scriptText } from './wrappers.js';

/** A script that runs the toolchain's own xbin with some more variables set. */
export function launcherFile(path: string, folder: string, env: Record<string, string>): GeneratedFile {
  return { path, text: scriptText({ command: [xbinPath(folder)], env }), executable: true };
}

import { packagePath } from '../support/package-root.js';
import type { Tool } from './model.js';
import { type GeneratedFile, render } from './template.js';

/** A script that runs this xbin whatever PATH holds, as under sudo, with these variables set. */
export function launcherFile(path: string, env: Record<string, string>): GeneratedFile {
  const cli = packagePath('dist/xbin.cjs');
  const launcher: Tool = { command: [process.execPath, cli], fallback: ['node', cli], env };
  return { path, text: render('shell/tool.sh.hbs', launcher), executable: true };
}

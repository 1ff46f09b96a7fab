import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

/** The outermost `.app` that a file belongs to. A project folder that merely ends in `.app` is none. */
export function enclosingApp(file: string): string | undefined {
  let app: string | undefined;
  for (let child = file, folder = dirname(file); folder !== child; child = folder, folder = dirname(folder)) {
    const isFlatApp = child === file && existsSync(join(folder, 'Info.plist'));
    if (folder.endsWith('.app') && (basename(child) === 'Contents' || isFlatApp)) app = folder;
  }
  return app;
}

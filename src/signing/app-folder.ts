import { basename, dirname, extname, join } from 'node:path';
import { existsSync } from '../support/files/read.js';

/** `.app`, `.framework`, or the ending of a plug-in bundle such as `.vst3`, if the folder is one of these. */
export function bundleEnding(folder: string): string | undefined {
  const ending = extname(folder);
  const isBundle = ending === '.app' || ending === '.framework' || existsSync(join(folder, 'Contents/Info.plist'));
  return ending !== '' && ending !== '.dSYM' && isBundle ? ending : undefined;
}

/**
 * The outermost app or plug-in bundle that a file belongs to, or else the framework whose library it is. A project
 * folder that merely ends in `.app` is none.
 */
export function enclosingApp(file: string): string | undefined {
  let app = /^(.*[\\/]([^\\/]+)\.framework)[\\/]Versions[\\/][^\\/]+[\\/]\2$/s.exec(file)?.[1];
  for (let child = file, folder = dirname(file); folder !== child; child = folder, folder = dirname(folder)) {
    const isFlatApp = child === file && folder.endsWith('.app') && existsSync(join(folder, 'Info.plist'));
    if (isFlatApp || (basename(child) === 'Contents' && bundleEnding(folder))) app = folder;
  }
  return app;
}

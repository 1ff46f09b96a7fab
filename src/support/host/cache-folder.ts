import { homedir } from 'node:os';
import { isAbsolute, join } from 'node:path';

/** Where xbin keeps, for this user, what it can make again. */
export function cacheFolder(): string {
  const { XDG_CACHE_HOME = '', LOCALAPPDATA } = process.env;
  if (isAbsolute(XDG_CACHE_HOME)) return join(XDG_CACHE_HOME, 'xbin');
  return join(LOCALAPPDATA ?? join(homedir(), process.platform === 'darwin' ? 'Library/Caches' : '.cache'), 'xbin');
}

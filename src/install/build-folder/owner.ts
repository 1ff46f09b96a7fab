import { join } from 'node:path';
import { statSync } from '../../support/files/read.js';

/** Under sudo, the builds stay the user's. Root's home is no place for their compiler's cache. */
export function asOwner(build: string): { uid?: number; gid?: number; env?: Record<string, string> } {
  const { uid, gid } = statSync(build);
  return process.getuid?.() === 0 && uid !== 0 ? { uid, gid, env: { HOME: join(build, 'xbin') } } : {};
}

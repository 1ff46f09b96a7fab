import { existsSync, mkdtempSync, realpathSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { attempt } from './run.js';

/** One scratch folder for the whole run. XBIN_KEEP_SCRATCH=1 keeps it for a look after a failure. */
export default function setup() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'xbin-test-')));
  process.env.XBIN_TEST_SCRATCH = folder;
  return async () => {
    const WINEPREFIX = join(folder, 'wine');
    if (existsSync(WINEPREFIX)) attempt('wineserver', ['-k'], { env: { WINEPREFIX } });
    if (process.env.XBIN_KEEP_SCRATCH) console.log(`Kept ${folder}`);
    else await rm(folder, { recursive: true, force: true });
  };
}

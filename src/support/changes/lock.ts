import { hash } from 'node:crypto';
import { closeSync, constants, openSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { systemErrorCode } from '../errors.js';

type Release = () => void;

const RETRY_MILLISECONDS = 25;
/** The BSDs' and macOS's flag for "open and lock", which Node has no name for. */
const O_EXLOCK = 0x20;

/**
 * Waits until no other xbin works on `path`. The kernel holds the lock, so it ends with a killed process and
 * leaves no file in the bundle, neither of which a lock file can offer.
 */
export async function lock(path: string): Promise<Release> {
  const name = `xbin-${hash('sha256', path).slice(0, 32)}`;
  for (;;) {
    try {
      if (process.platform === 'linux') return await holdSocket(`\0${name}`);
      if (process.platform === 'win32') return await holdSocket(`\\\\.\\pipe\\${name}`);
      return holdFile(join(tmpdir(), `${name}.lock`));
    } catch (error) {
      const code = systemErrorCode(error);
      // A sandbox may forbid the lock. Most runs are alone, so they go on without it.
      if (code !== 'EADDRINUSE' && code !== 'EAGAIN') return () => {};
    }
    await setTimeout(RETRY_MILLISECONDS);
  }
}

function holdSocket(address: string): Promise<Release> {
  return new Promise((resolve, reject) => {
    const server = createServer((connection) => connection.destroy());
    server.once('error', reject).listen({ path: address, exclusive: true }, () => resolve(() => void server.close()));
    server.unref();
  });
}

function holdFile(path: string): Release {
  const descriptor = openSync(path, constants.O_CREAT | constants.O_RDONLY | constants.O_NONBLOCK | O_EXLOCK);
  return () => closeSync(descriptor);
}

import { existsSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { findRcodesign } from '../signing/identity/identity-tools.js';
import { UsageError, XbinError } from '../support/errors.js';
import { findProgram } from '../support/process/find.js';
import { run } from '../support/process/run.js';
import { indented } from '../support/text/words.js';
import { requireTool, toolError } from './tools.js';

/** rcodesign would give up after ten minutes, and Apple often takes longer. */
const WAIT_SECONDS = 7200;

export interface Notary {
  /** Sends a zip or a dmg to Apple, and waits until it is accepted. */
  submit(file: string): Promise<void>;
  /** Attaches the ticket to a bundle or a dmg. */
  staple(path: string): Promise<void>;
}

/** Credentials are only ever named, by a keychain profile or a key file: no secret passes through xbin. */
export function findNotary(credentials: string): Notary {
  if (credentials === '') throw new UsageError('--notarize is empty. Give a keychain profile or a .json key file.');
  if (/\.p8$/i.test(credentials)) {
    throw new UsageError(
      `${credentials}: a key is not enough without its ID and issuer. Make a .json file of all three with ` +
        'rcodesign encode-app-store-connect-api-key, or a profile with xcrun notarytool store-credentials.',
    );
  }
  return /\.json$/i.test(credentials) ? keyFileNotary(credentials) : keychainNotary(credentials);
}

function keyFileNotary(keyFile: string): Notary {
  if (!existsSync(keyFile)) throw new XbinError(`${keyFile}: no such key file. Check the path given to --notarize.`);
  const program = findRcodesign(keyFile);
  const flags = ['--api-key-file', resolve(keyFile), '--wait', '--max-wait-seconds', String(WAIT_SECONDS)];
  return {
    // It prints Apple's log, and fails unless the verdict is Accepted.
    submit: (file) => requireTool(program, ['notary-submit', ...flags, file], `have ${basename(file)} notarized`),
    staple: (path) => requireTool(program, ['staple', path], `staple ${basename(path)}`),
  };
}

function keychainNotary(profile: string): Notary {
  const xcrun = findProgram('xcrun');
  if (!xcrun) {
    throw new XbinError(
      `${profile}: only notarytool, on a Mac, can use a keychain profile. Give --notarize a .json key file, ` +
        'made with rcodesign encode-app-store-connect-api-key.',
    );
  }
  const login = ['--keychain-profile', profile];
  return {
    async submit(file): Promise<void> {
      const result = await run(xcrun, ['notarytool', 'submit', file, ...login, '--wait', '--output-format', 'json']);
      // notarytool exits with 0 for a submission that Apple has turned down.
      const { id, status } = verdictOf(result.stdout);
      if (!result.failed && status === 'Accepted') return;
      if (id === undefined || status === undefined) throw toolError('notarytool', `submit ${basename(file)}`, result);
      const log = await run(xcrun, ['notarytool', 'log', id, ...login]);
      throw new XbinError(
        `${basename(file)}: Apple's verdict on submission ${id} is ${status}; nothing was written\n${indented(log.output)}`,
      );
    },
    staple: (path) => requireTool(xcrun, ['stapler', 'staple', path], `staple ${basename(path)}`),
  };
}

function verdictOf(json: string): { id?: string; status?: string } {
  try {
    return JSON.parse(json) ?? {};
  } catch {
    return {};
  }
}

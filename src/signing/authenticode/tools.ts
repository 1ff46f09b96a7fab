import { chmodSync } from 'node:fs';
import { resolve } from 'node:path';
import { UsageError, XbinError } from '../../support/errors.js';
import { copyFileSync, existsSync } from '../../support/files/read.js';
import { findProgram } from '../../support/process/find.js';
import { variable } from '../../support/records/observations.js';
import { runSigningTool } from '../identity/signing-tool.js';

/** How Apple names the identities that it issues. One line of a build file may give such a name to every target. */
const APPLE_IDENTITY = /^(Developer ID|Apple (Development|Distribution)|Mac Developer|3rd Party Mac|iPhone)/;

export interface AuthenticodeOptions {
  sign?: string;
  timestampUrl?: string;
}

export interface PeSigner {
  /** Writes a signed copy of `file` to `out`, in place of any signature that it has. `subject` names it in an error. */
  sign(file: string, out: string, subject: string): void;
  isTimestamped: boolean;
}

export function isForWindows(identity: string | undefined): identity is string {
  return identity !== undefined && identity !== '-' && !APPLE_IDENTITY.test(identity);
}

/** Nothing without an identity for Windows. It fails here, before any work, if this host cannot use the identity. */
export function findPeSigner({ sign: identity, timestampUrl }: AuthenticodeOptions): PeSigner | undefined {
  if (!isForWindows(identity)) return undefined;
  if (identity === '') throw new UsageError('--sign is empty. Give a .p12, .pfx or .pem file.');
  if (timestampUrl !== undefined && !/^https?:\/\/./.test(timestampUrl))
    throw new UsageError(
      `--timestamp-url ${timestampUrl}: give the http:// address that your certificate's issuer names.`,
    );
  return { sign: findSigner(identity, timestampUrl), isTimestamped: timestampUrl !== undefined };
}

function findSigner(identity: string, timestampUrl?: string): PeSigner['sign'] {
  // On Linux, NSS has another program of this name.
  const signtool = findProgram('signtool.exe');
  if (!/\.(p12|pfx|pem)$/i.test(identity)) {
    if (signtool)
      return withSigntool(signtool, [/^[\da-f]{40}$/i.test(identity) ? '/sha1' : '/n', identity], timestampUrl);
    throw new XbinError(
      `${identity}: only signtool, on Windows, can use a certificate of the store, and it is not on PATH. ` +
        'Give --sign a .p12, .pfx or .pem file.',
    );
  }
  if (!existsSync(identity))
    throw new XbinError(`${identity}: no such certificate file. Check the path given to --sign.`);
  const password = /\.pem$/i.test(identity) ? undefined : (variable('XBIN_P12_PASSWORD') ?? '');
  const osslsigncode = findProgram('osslsigncode');
  if (osslsigncode) return withOsslsigncode(osslsigncode, resolve(identity), password, timestampUrl);
  if (signtool && password === '') return withSigntool(signtool, ['/f', resolve(identity)], timestampUrl);
  const remedy = signtool
    ? 'signtool takes no .pem file, and a password only as an argument, which other users can see. ' +
      'Import the certificate into your store, and give --sign its thumbprint.'
    : 'Install it: apt install osslsigncode, or brew install osslsigncode.';
  throw new XbinError(`${identity}: signing for Windows needs osslsigncode on PATH. ${remedy}`);
}

function withOsslsigncode(
  program: string,
  certificate: string,
  password?: string,
  timestampUrl?: string,
): PeSigner['sign'] {
  const key = (passwordFile?: string): string[] => {
    if (passwordFile === undefined) return ['-certs', certificate, '-key', certificate];
    return ['-pkcs12', certificate, ...(password === '' ? ['-pass', ''] : ['-readpass', passwordFile])];
  };
  const settings = ['-h', 'sha256', ...(timestampUrl ? ['-ts', timestampUrl] : [])];
  return (file, out, subject) =>
    runSigningTool(
      program,
      subject,
      (passwordFile) => ['sign', ...key(passwordFile), ...settings, '-in', resolve(file), '-out', resolve(out)],
      { password },
    );
}

function withSigntool(program: string, certificate: readonly string[], timestampUrl?: string): PeSigner['sign'] {
  const settings = ['/fd', 'SHA256', ...(timestampUrl ? ['/tr', timestampUrl, '/td', 'SHA256'] : [])];
  return (file, out, subject) => {
    copyFileSync(file, out);
    chmodSync(out, 0o644);
    runSigningTool(program, subject, () => ['sign', ...certificate, ...settings, resolve(out)]);
  };
}

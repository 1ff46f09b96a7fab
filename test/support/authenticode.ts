import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from './files.js';
import { attempt, run } from './run.js';

export const MINGW = 'x86_64-w64-mingw32-gcc-posix';
export const PASSWORD = 'my $ecret "pass"';

/** A self-signed certificate: alone, as a .pem with its key, and as a .p12 with and without a password. */
export function certificate(name, usage = 'codeSigning') {
  const cwd = scratch('certificate');
  const openssl = (...args) => run('openssl', args, { cwd });
  const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', 'key'];
  openssl(
    'req',
    '-x509',
    ...key,
    '-out',
    'crt',
    '-subj',
    `/CN=${name}`,
    '-addext',
    `extendedKeyUsage=critical,${usage}`,
  );
  for (const [file, password] of Object.entries({ 'locked.p12': PASSWORD, 'open.pfx': '' }))
    openssl('pkcs12', '-export', '-inkey', 'key', '-in', 'crt', '-out', file, '-passout', `pass:${password}`);
  const at = (file) => join(cwd, file);
  writeFileSync(at('both.pem'), `${readFileSync(at('key'))}${readFileSync(at('crt'))}`);
  return { crt: at('crt'), key: at('key'), pem: at('both.pem'), p12: at('locked.p12'), pfx: at('open.pfx') };
}

export const isSignedBy = (file, { crt }) =>
  attempt('osslsigncode', ['verify', '-CAfile', crt, '-in', file]).status === 0;

import { readFileSync } from '../../support/files/read.js';
import type { Runtime } from './runtime.js';

const PROVIDERS = /^(OSSL_PROVIDER_(try_)?load|CONF_get1_default_config_file)/;
const CURL = /^curl_easy_init$/;
const GNUTLS_STORE = /^gnutls_\w+_system_trust$/;
const OPENSSL_STORE = /^(SSL_CTX_set_default_verify_(paths|file|dir)|X509_STORE_set_default_paths)/;
const CONFIGURATIONS = [
  'lib/ssl',
  'etc/openssl@3',
  'etc/openssl@1.1',
  'etc/pki/tls',
  'etc/ssl',
  'ssl',
  'tools/openssl',
];

/** Where users' systems keep their certificates: Debian, Fedora, openSUSE, FreeBSD, and last Alpine and macOS. */
const STORES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/ca-trust/extracted/pem/tls-ca-bundle.pem',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/pki/tls/cert.pem',
  '/etc/ssl/ca-bundle.pem',
  '/var/lib/ca-certificates/ca-bundle.pem',
  '/usr/local/etc/ssl/cert.pem',
  '/etc/ssl/cert.pem',
];

const isOpenSsl = (name: string): boolean => /^(ssl|crypto)[.-]/i.test(name);

export const openssl: Runtime = {
  name: 'openssl',
  library: /^crypto[.-]/i,
  counts: (user) => !isOpenSsl(user.name) && user.imports(PROVIDERS),
  deploy(to) {
    const deployFolder = (subpath: string, variable: string): boolean => {
      const source = to.installation.find(subpath, subpath.replace('lib', 'bin'));
      const copied = source
        ? to.copy(source, to.inPrefix(subpath), { takes: (name) => /\.(so|dylib|dll)$/i.test(name) })
        : [];
      if (copied.length > 0) to.set('set', variable, { path: to.inPrefix(subpath) });
      return copied.length > 0;
    };
    const hasProviders = to.libraries.some(({ name }) => /crypto(\.so)?[.-][3-9][^/]*$/i.test(name));
    if (hasProviders && !deployFolder('lib/ossl-modules', 'OPENSSL_MODULES'))
      to.lacks('providers (lib/ossl-modules)', 'the legacy provider will not load');
    deployFolder(hasProviders ? 'lib/engines-3' : 'lib/engines-1.1', 'OPENSSL_ENGINES');

    const configuration = to.installation.find(...CONFIGURATIONS.map((folder) => `${folder}/openssl.cnf`));
    if (configuration === undefined) return;
    const target = to.inPrefix('etc/ssl/openssl.cnf');
    // What it includes by an absolute path is this machine's policy.
    to.write(
      target,
      Buffer.from(readFileSync(configuration, 'latin1').replace(/^[ \t]*\.include[ \t=]+\//gm, '# $&'), 'latin1'),
    );
    to.set('default', 'OPENSSL_CONF', { path: target });
  },
};

/** No certificate is copied: they would grow stale, and be the builder's choice instead of the user's. */
export const certificates: Runtime = {
  name: 'certificates',
  partOf: 'openssl',
  library: /^(ssl|crypto|gnutls|curl(-\w+)?)[.-]/i,
  counts: (user) =>
    (!isOpenSsl(user.name) && user.imports(OPENSSL_STORE)) ||
    user.imports(CURL) ||
    // Programs such as ffmpeg have GnuTLS by the way.
    ((user.isProgram || user.name.startsWith('giognutls')) && user.imports(GNUTLS_STORE)),
  deploy(to) {
    // libpq asks only with sslrootcert=system, which is not worth the signatures that its programs come with on macOS.
    const isForLibpq = to.format === 'Mach-O' && to.users.every(({ name }) => /^pq[.-]/.test(name));
    if (isForLibpq || to.programs.length === 0) return;
    if (to.format === 'PE') {
      // A library such as Python's may read Windows' store itself.
      if (
        to.users.some((user) => user.isProgram && user.imports(OPENSSL_STORE)) &&
        !to.options.env?.some((each) => each.startsWith('SSL_CERT_'))
      )
        to.warn(
          "certificates: OpenSSL does not read Windows' store by default, so it will trust no server. Ship a file of certificates with --data, and name it with --env SSL_CERT_FILE={bundle}/share/NAME.",
        );
      return;
    }
    for (const store of to.format === 'ELF' ? STORES : STORES.slice(-1)) to.set('existing', 'SSL_CERT_FILE', store);
  },
};

import { posix } from 'node:path';
import { below } from '../../../support/files/tree.js';
import type { Runtime } from '../runtime.js';
import { deployMimeDatabase, isInEarnest } from './glib.js';

export const GIO = /^gio-2\.0[.-]/i;

const TLS = /^g_(tls_(backend|client|server|certificate)_|socket_client_set_tls$)/;
const MODULES = /^g_(settings_new|proxy_resolver_get_default)/;
const FILE_TYPES = /^g_content_type_guess$/;

export const gio: Runtime = {
  name: 'gio',
  partOf: 'gtk',
  library: GIO,
  counts: (user) => user.isProgram || (isInEarnest(user) && (user.imports(TLS) || user.imports(MODULES))),
  deploy(to) {
    const modules = to.inPrefix('lib/gio/modules');
    // Homebrew has each package's modules in a folder of its own.
    const copied = to.installation
      .findAll('lib/gio/modules')
      .flatMap((folder) => to.copy(folder, modules, { takes: (name) => /\.(so|dll|dylib|cache)$/i.test(name) }));
    // Even with none: the system's modules may be built for a newer GLib.
    to.point('GIO_MODULE_DIR', modules);
    if (to.users.some((user) => user.imports(TLS)) && !copied.some((path) => /gio(gnutls|openssl)/i.test(path)))
      to.lacks('module of glib-networking', 'TLS connections will fail');
    if (to.users.some((user) => user.isProgram && user.imports(FILE_TYPES)))
      deployMimeDatabase(to, 'the types of files will be unknown on a system that has none');

    const helpers =
      to.format === 'PE'
        ? ['./gspawn-*-helper*.exe']
        : ['lib/glib-2.0/gio-launch-desktop', 'libexec/gio-launch-desktop'];
    for (const helper of to.installation.findAll(...helpers)) {
      const [path] = to.copy(helper, below(to.site.helpers, posix.basename(helper)));
      if (path && to.format !== 'PE') to.point('GIO_LAUNCH_DESKTOP', path);
    }
  },
};

import { posix } from 'node:path';
import { below } from '../../support/files/tree.js';
import type { Runtime } from './runtime.js';

const MODULES = ['softokn3', 'freebl3', 'freeblpriv3', 'nssdbm3', 'nssckbi'];

export const nss: Runtime = {
  name: 'nss',
  library: /^nss3\.(so|dylib|dll)$/i,
  deploy(to) {
    const ending = posix.extname(to.libraries[0]?.name ?? '');
    const copied = MODULES.flatMap((module) =>
      [`lib${module}${ending}`, `${module}${ending}`].flatMap((name) => {
        const source = to.installation.find(`./${name}`, `./nss/${name}`);
        return source ? to.copy(source, below(to.site.libraries, name)) : [];
      }),
    );
    if (!copied.some((path) => path.includes('softokn3'))) to.lacks('softokn3', 'NSS will not start');
    // The built-in certificates are opened by a plain name.
    to.searchLibrariesFrom(/^nspr4\./);
  },
};

import type { Runtime } from './runtime.js';

const FOLDERS = ['share/misc', 'share/file', 'lib/file', 'share/libmagic/misc'];

export const libmagic: Runtime = {
  name: 'libmagic',
  library: /^magic(\.so|[.-]\d|\.d)/i,
  deploy(to) {
    const database = to.installation.find(...FOLDERS.map((folder) => `${folder}/magic.mgc`));
    if (database === undefined) return to.lacks('database (magic.mgc)', 'no file will be recognised');
    const target = to.inPrefix('share/misc/magic.mgc');
    to.copy(database, target);
    to.set('default', 'MAGIC', { path: target });
  },
};

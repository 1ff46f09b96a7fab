import { join } from 'node:path';
import { namesIn } from '../../support/files/if-readable.js';
import { isFile } from '../../support/files/paths.js';
import { readFileSync } from '../../support/files/read.js';
import { treePath } from '../../support/files/tree.js';
import { readText } from './licence-files.js';
import type { Catalogue, Origin } from './origin.js';

const DATABASE = 'var/lib/dpkg';

/** The database is read, not asked, so that a sysroot works on any host. */
export const dpkg: Catalogue = (files, root) => {
  const found = new Map<string, Origin>();
  if (!isFile(join(root, DATABASE, 'status'))) return found;
  const wanted = new Map<string, string>();
  for (const file of files) {
    const path = treePath(root, file);
    // Where /lib is a link to /usr/lib, a package may list either.
    if (path !== undefined) for (const each of [`/${path}`, `/${path.replace(/^usr\//, '')}`]) wanted.set(each, file);
  }
  const status = `\n${readText(join(root, DATABASE, 'status'))}`;
  for (const list of namesIn(join(root, DATABASE, 'info')).filter((name) => name.endsWith('.list'))) {
    const lines = readFileSync(join(root, DATABASE, 'info', list), 'utf8').split('\n');
    const owned = lines.flatMap((line) => wanted.get(line) ?? []);
    if (owned.length === 0) continue;
    const origin = originOf(list.slice(0, -'.list'.length), status, root);
    for (const file of owned) found.set(file, origin);
  }
  return found;
};

function originOf(qualified: string, status: string, root: string): Origin {
  const [name = '', arch] = qualified.split(':');
  const records = status.split(`\nPackage: ${name}\n`).slice(1);
  const stanzas = records.map((text) => `\n${text.split('\n\n', 1)[0]}\n`);
  const stanza = stanzas.find((text) => arch === undefined || text.includes(`\nArchitecture: ${arch}\n`));
  const texts = [join(root, 'usr/share/doc', name, 'copyright')].filter(isFile);
  const mentioned = texts.flatMap((path) => readText(path).match(/usr\/share\/common-licenses\/[\w.-]*\w/g) ?? []);
  const shared = [...new Set(mentioned)].map((path) => join(root, path)).filter(isFile);
  return { name, version: /^Version: (.*)$/m.exec(stanza ?? '')?.[1], source: 'dpkg', texts, shared };
}

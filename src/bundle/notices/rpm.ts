import { basename, join } from 'node:path';
import { namesIn } from '../../support/files/if-readable.js';
import { isFile } from '../../support/files/paths.js';
import { treePath } from '../../support/files/tree.js';
import { noteContent } from '../../support/files/walk.js';
import { findProgram } from '../../support/process/find.js';
import { runSync } from '../../support/process/run.js';
import { isLicenceName } from './licence-files.js';
import type { Catalogue, Origin } from './origin.js';

const DATABASES = ['usr/lib/sysimage/rpm', 'var/lib/rpm'];
/** A line for each package, and then one for each of its files, with flags: `l` marks a licence and `d` a document. */
const FORMAT = '@%{NAME}\\t%{VERSION}-%{RELEASE}\\t%{SOURCERPM}\\n[%{FILENAMES}\\t%{FILEFLAGS:fflags}\\n]';

/** The database's format changes with the version, so rpm is asked. */
export const rpm: Catalogue = (files, root) => {
  const found = new Map<string, Origin>();
  const database = DATABASES.map((path) => join(root, path)).find((folder) => namesIn(folder).length > 0);
  const program = database && findProgram('rpm');
  if (!database || !program) return found;
  noteContent(database);
  const args = ['--dbpath', database, '--query', '--all', '--queryformat', FORMAT];
  const { stdout } = runSync(program, args);
  const records = `\n${stdout}`.split('\n@').slice(1);
  for (const record of records) {
    const owned = files.filter((file) => {
      const path = treePath(root, file);
      return path !== undefined && [path, path.replace(/^usr\//, '')].some((each) => record.includes(`\n/${each}\t`));
    });
    if (owned.length === 0) continue;
    const [name = '', version, sourcePackage] = (record.split('\n', 1)[0] ?? '').split('\t');
    let texts = licencesOf(record, root);
    // Of the packages made from one source, often only one has the licence.
    if (texts.length === 0 && sourcePackage?.endsWith('.rpm'))
      texts = records
        .filter((other) => other.includes(`\t${sourcePackage}\n`))
        .flatMap((other) => licencesOf(other, root));
    for (const file of owned) found.set(file, { name, version, source: 'rpm', texts });
  }
  return found;
};

function licencesOf(record: string, root: string): string[] {
  const listed = [...record.matchAll(/^(\/.*)\t(\w+)$/gm)].filter(
    ([, path = '', flags = '']) => flags.includes('l') || (flags.includes('d') && isLicenceName(basename(path))),
  );
  return listed.map(([, path = '']) => join(root, path)).filter(isFile);
}

import { createHash } from 'node:crypto';
import { lstatSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, readlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** A new, empty folder that goes when the run ends. */
export function scratch(name = 'case') {
  return mkdtempSync(join(process.env.XBIN_TEST_SCRATCH, `${name}-`));
}

/** Writes `{ 'relative/path': content }` below `root`, and returns `root`. */
export function writeFiles(root, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), content);
  }
  return root;
}

/** Every path below `root` with its mode and content; with `times`, a file that was written again differs too. */
export function snapshot(root, { times = false } = {}) {
  const entries = {};
  const visit = (folder) => {
    for (const name of readdirSync(join(root, folder)).sort()) {
      const path = join(folder, name);
      const stat = lstatSync(join(root, path));
      if (stat.isSymbolicLink()) entries[path] = `-> ${readlinkSync(join(root, path))}`;
      else if (stat.isDirectory()) {
        entries[path] = 'folder';
        visit(path);
      } else {
        const hash = createHash('sha256').update(readFileSync(join(root, path)));
        entries[path] = `${stat.mode.toString(8)} ${hash.digest('hex')}${times ? ` ${stat.ino} ${stat.mtimeMs}` : ''}`;
      }
    }
  };
  visit('');
  return entries;
}

/** Changes bytes of a binary, as a hex editor would. */
export function replaceText(path, from, to) {
  writeFileSync(path, readFileSync(path, 'latin1').replaceAll(from, to), 'latin1');
}

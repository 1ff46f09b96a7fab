import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { naming, XbinError } from '../../support/errors.js';
import { fileAt, type Tree } from '../../support/files/tree.js';

export interface Icon {
  ending: '.png' | '.svg' | '.xpm';
  bytes: Buffer;
}

/** The format demands an icon. */
export const PLAIN_ICON: Icon = {
  ending: '.svg',
  bytes: Buffer.from(
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><rect x="1" y="1" width="14" height="14" rx="3" fill="#789"/></svg>\n',
  ),
};

export function readIconFile(path: string): Icon {
  const bytes = naming(path, () => readFileSync(path));
  if (bytes.toString('latin1', 0, 4) === '\x89PNG') return { ending: '.png', bytes };
  if (bytes.includes('<svg')) return { ending: '.svg', bytes };
  if (bytes.includes('/* XPM */')) return { ending: '.xpm', bytes };
  throw new XbinError(`${path}: this is not an icon that Linux desktops read. Give a PNG or an SVG file.`);
}

/** The icon of this name in the bundle: at its top, or else a large PNG, an SVG, or the largest there is. */
export function findIcon(tree: Tree, name: string): Icon | undefined {
  const rank = (path: string): number => {
    if (!path.includes('/')) return 4096;
    const size = Number(/\/(\d+)x\1(@\d)?\//.exec(path)?.[1] ?? (path.endsWith('.png') ? 1 : 0));
    return path.endsWith('.svg') ? 255 : size;
  };
  const [best] = [...tree.keys()]
    .filter((path) => /^((usr\/)?share\/(icons|pixmaps)\/.*|[^/]*)\.(png|svg|xpm)$/s.test(path))
    .filter((path) => posix.basename(path).slice(0, -4) === name)
    .sort((left, right) => rank(right) - rank(left))
    .flatMap((path) => fileAt(tree, path) ?? []);
  return best && readIconFile(best.source);
}

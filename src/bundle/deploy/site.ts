import { basename, posix } from 'node:path';
import type { Image } from '../../loader/graph.js';
import { below, folderOf, type Tree } from '../../support/tree.js';
import type { Layout } from '../model/layout.js';
import type { Platform } from '../model/platform.js';
import { bundleBase, movesWith } from '../platforms/apple/folders.js';

/** The programs that share their libraries, and the folders that serve them. All are tree paths. */
export interface Site {
  /** What `{bundle}` stands for: their app, or the whole bundle. */
  root: string;
  libraries: string;
  /** Holds `lib/` and `share/` as an installation would. */
  prefix: string;
  helpers: string;
  /** Where `--data` goes. */
  data: string;
  /** For an app: its `Contents`, in which code and data have to lie apart. */
  contents?: string;
  /** Whether `prefix` is the one that a Windows library works out from its own place. */
  isPrefixOfDlls: boolean;
}

const DLL_FOLDER = /^(bin|lib)$/i;

export function siteOf<I extends Image>(
  platform: Platform<I>,
  layout: Layout,
  tree: Tree,
  path: string,
  libraries: string,
): Site {
  const plain = { root: '', libraries, prefix: '', helpers: 'libexec', data: 'share', isPrefixOfDlls: false };
  if (platform.name === 'PE') {
    const prefix = DLL_FOLDER.test(posix.basename(libraries)) ? folderOf(libraries) : libraries;
    const isPrefixOfDlls = libraries !== '' || !DLL_FOLDER.test(basename(layout.root));
    return { ...plain, prefix, helpers: libraries, isPrefixOfDlls };
  }
  const root = movesWith(layout, path);
  const contents = platform.name === 'Mach-O' ? bundleBase(layout, tree, root) : undefined;
  if (contents === undefined) return plain;
  // An app for iOS is flat, and must have no folder named Resources.
  if (contents === root) return { ...plain, root, prefix: root, helpers: root, data: root, contents };
  const prefix = below(contents, 'Resources');
  return { ...plain, root, prefix, helpers: below(contents, 'MacOS'), data: prefix, contents };
}

import { posix } from 'node:path';
import { below, follow, isWithin, type Tree } from '../../support/files/tree.js';
import { type CodeBundle, type CodeBundles, sealedBundles } from '../code-bundle.js';
import type { Flaw } from './flaw.js';

/** A sealed link must lead to something that is sealed too. One that leaves the whole tree is a fault on any system. */
export function* linkFlaws(tree: Tree, found: CodeBundles): Generator<Flaw> {
  const sealed = sealedBundles(tree, found);
  for (const [path, entry] of sealed.length > 0 ? tree : []) {
    if (entry.type !== 'link') continue;
    const around = sealed.filter(({ base }) => isWithin(path, base));
    const end = around.length > 0 && follow(tree, path);
    const why = end && refusal(path, end, around);
    if (!why) continue;
    const cause = `this link to ${entry.target} ${why}, so Gatekeeper refuses the bundle`;
    yield { kind: 'symlink', subject: path, cause, remedy: 'Remove the link, or put the file itself in its place.' };
  }
}

/** `around` are the bundles that the link lies in, innermost first. */
function refusal(link: string, end: { path: string; exists: boolean }, around: CodeBundle[]): string | undefined {
  if (!end.exists) return 'leads nowhere';
  const home = around.find(({ base }) => isWithin(end.path, base));
  if (!home) return `leaves ${around.at(-1)?.base}`;
  if (posix.basename(link) === '.DS_Store') return 'has a name that only a file may have';
  const isOmitted = ['Info.plist', 'PkgInfo'].some((name) => end.path === below(home.base, name));
  return isOmitted && end.path !== home.main ? 'leads to a file that the seal leaves out' : undefined;
}

import { SEARCHED } from '../../../formats/manifest.js';
import type { Candidate, Environment, Image } from '../../../loader/graph.js';
import { treePath } from '../../../support/files/tree.js';
import type { EarlierFiles } from './earlier-files.js';

const HIDDEN = "an earlier run's copy";

/** This machine as a first run would see it, in which what `--out` holds already comes last. */
export function withoutEarlierCopies<I extends Image>(
  machine: Environment<I>,
  earlier: EarlierFiles<I>,
  isInstalledCopy: (file: string) => boolean,
): Environment<I> {
  const { history } = earlier;
  const isLeftover = ({ path }: Candidate): boolean =>
    history.isCopying && history.isLeftover(treePath(history.layout.root, path) ?? '');
  const candidates = (paths: readonly string[], rule: string): Candidate[] => paths.map((path) => ({ path, rule }));
  return {
    ...machine,
    open(path) {
      const found = machine.open(path);
      const file = typeof found === 'string' ? undefined : found[0]?.path;
      return file !== undefined && (earlier.hides(file) || isInstalledCopy(file)) ? HIDDEN : found;
    },
    fallbacks(from, name, file) {
      const usual = machine.fallbacks(from, name, file);
      const { replacements, sources } = earlier.successorsOf(name);
      const own = usual.filter(({ rule }) => rule !== SEARCHED);
      return [
        ...own.filter((each) => !isLeftover(each)),
        ...candidates(sources, 'where the last run found it'),
        ...usual.filter(({ rule }) => rule === SEARCHED),
        ...own.filter(isLeftover),
        ...candidates(replacements, 'in the bundle'),
      ];
    },
  };
}

import type { Image } from '../../loader/graph.js';
import { groupByPath } from '../model/bundle-view.js';
import type { RuntimeModule } from '../runtimes/runtime.js';
import type { Adopter, AdoptionContext } from './adopt.js';
import { entriesOf } from './plugins.js';
/** `missingFor` names the libraries that an image needs and that cannot be found. */
export function adoptModules<I extends Image>(
  modules: readonly RuntimeModule[],
  { cache, findings }: AdoptionContext<I>,
  adopter: Adopter<I>,
  missingFor: (image: I) => string[],
): void {
  for (const [path, offers] of groupByPath(modules)) {
    // Each slice takes the module from the first folder that has it: thin installations have one each.
    const chosen = offers.filter((offer) => offer === offers.find(({ arch }) => arch === offer.arch));
    const optional = offers.every(({ leftOut }) => leftOut) ? chosen : [];
    const missing = new Set(
      optional.flatMap(({ source, arch }) =>
        cache
          .read(source)
          .filter((image) => image.arch === arch)
          .flatMap(missingFor),
      ),
    );
    if (missing.size === 0) adopter.plugin(path, [...new Set(chosen.map(({ source }) => source))].map(entriesOf));
    else
      findings.warnings.push(...new Set(optional.flatMap(({ leftOut }) => leftOut?.([...missing].join(', ')) ?? [])));
  }
}

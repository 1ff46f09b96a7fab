import type { ElfImage } from '../../loader/elf/image.js';
import type { Image } from '../../loader/graph.js';
import { SEARCH_REMEDY } from '../../support/fault.js';
import type { Runtime } from './runtime.js';

export const dlopenNotes: Runtime = {
  name: 'dlopen-notes',
  isIn: (image) => requiredBy(image).length > 0,
  followsProject: true,
  deploy(to) {
    for (const { image } of to.libraries) {
      for (const names of requiredBy(image).filter((each) => !to.open(each, [image]))) {
        to.warn(
          `${image.path} will fail when it opens ${names.join(' or ')}, which its .note.dlopen requires and which was not found. ${SEARCH_REMEDY}`,
        );
      }
    }
  },
};

/** For each library that it cannot do without: the names that would do. */
function requiredBy(image: Image): string[][] {
  const isName = (name: unknown): name is string => typeof name === 'string' && /^(?!\.\.?$)[^/*]+$/.test(name);
  return ((image as Partial<ElfImage>).elf?.dlopenNotes ?? [])
    .flatMap(entriesOf)
    .map((entry) => (entry?.priority === 'required' && Array.isArray(entry.soname) ? entry.soname.filter(isName) : []))
    .filter((names) => names.length > 0);
}

function entriesOf(note: string): ({ soname?: unknown; priority?: unknown } | null)[] {
  try {
    return [JSON.parse(note)].flat();
  } catch {
    // The loader does not read it either.
    return [];
  }
}

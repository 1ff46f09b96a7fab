import type { Fault } from '../../support/fault.js';

/** Something in a bundle's layout that macOS refuses. */
export type Flaw = Pick<Fault, 'subject' | 'cause'> & { kind?: Fault['kind'] } & (
    | { remedy: string }
    // It has one right answer, which this makes in the tree.
    | { repair(): void }
  );

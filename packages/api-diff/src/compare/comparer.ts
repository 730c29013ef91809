import type ts from 'typescript';
import type { Change, Role, Site } from './changes.js';

/** On which side `undefined` does not count, because it only spells an optionality that is judged apart. */
export interface Lenience {
  readonly added?: boolean;
  readonly removed?: boolean;
}

/** How the comparisons of members and signatures get back to that of types, without importing it. */
export interface Comparer {
  readonly checker: ts.TypeChecker;
  /** The old version of the export that is being compared. */
  readonly subject: ts.Symbol;
  /** Whether two declarations are written alike, with all that they mention. */
  readonly isUnchanged: (old: ts.Symbol, next: ts.Symbol) => boolean;
  /** The changes from one type to another. */
  readonly compare: (
    before: ts.Type,
    after: ts.Type,
    site: Site,
    role: Role,
    lenience?: Lenience,
  ) => Change[];
  /** From now on, reads a type parameter as another type: its old self, or what stands in for one that is new or gone. */
  readonly bind: (parameter: ts.Type, type: ts.Type) => void;
  /** Runs a comparison, and then forgets which types it has seen and bound. */
  readonly apart: (work: () => Change[]) => Change[];
}

import { PROVIDED, type Audience, type Flow } from './flow.js';

interface Kind {
  readonly says: string;
  readonly breaks: (flow: Flow) => readonly Audience[];
  readonly warns?: readonly string[];
}

const nobody = (): Audience[] => [];
const callers = (): Audience[] => ['callers'];
const implementors = (): Audience[] => ['implementors'];
const everybody = (): Audience[] => ['callers', 'implementors'];
const givers = ({ gives }: Flow): readonly Audience[] => gives;
const takers = ({ takes }: Flow): readonly Audience[] => takes;
const either = ({ gives, takes }: Flow): Audience[] => [...gives, ...takes];
const users = (flow: Flow): Audience[] => ['callers', ...either(flow)];

const TWO_VERSIONS = 'Two installed versions will no longer type-check against each other.';

/** Every kind of change, by its stable id. */
export const KINDS = {
  'entry-added': { says: 'A new entry point', breaks: nobody },
  'entry-removed': { says: 'An entry point is gone', breaks: users },
  'export-added': { says: 'A new export', breaks: nobody },
  'export-removed': { says: 'An export is gone', breaks: users },
  'value-removed': { says: 'A value is now only a type', breaks: callers },
  deprecated: { says: 'Now deprecated', breaks: nobody },
  'member-added': { says: 'A new required member', breaks: givers },
  'optional-member-added': { says: 'A new optional member', breaks: nobody },
  'class-member-added': {
    says: 'A new member that the package provides',
    breaks: nobody,
    warns: [TWO_VERSIONS],
  },
  'member-removed': {
    says: 'A member is gone',
    breaks: ({ takes }) => ['callers', ...takes],
    warns: ['An object literal that still has the member must drop it too.'],
  },
  'member-made-required': { says: 'An optional member is now required', breaks: givers },
  'member-made-optional': { says: 'A required member is now optional', breaks: takers },
  'member-made-abstract': { says: 'A subclass must now implement this member', breaks: implementors },
  'protected-member-removed': { says: 'A member that subclasses see is gone', breaks: implementors },
  'member-made-readonly': { says: 'A member can no longer be assigned', breaks: callers },
  'member-form-changed': {
    says: 'A method, a property or an accessor is now another of the three, so a subclass cannot override it as before',
    breaks: implementors,
  },
  'method-made-property': {
    says: 'A method is now a property',
    breaks: nobody,
    warns: [
      'Its parameters are now checked strictly, so an implementation that declares a narrower one breaks.',
    ],
  },
  'marker-added': {
    says: 'A new optional member, which may hide a member of a union from `in`',
    breaks: nobody,
    warns: [
      "In a union, `'name' in value` no longer rules this member out, so code that narrows that way breaks.",
    ],
  },
  'undefined-removed': {
    says: 'An optional member no longer accepts an explicit `undefined`',
    breaks: givers,
    warns: ['This breaks only a project that sets `exactOptionalPropertyTypes`.'],
  },
  'made-union': {
    says: 'An object type is now a union, which nothing can extend or implement',
    breaks: users,
  },
  'signature-added': {
    says: 'A new overload or constructor',
    breaks: givers,
    warns: ['Code that passes it as a callback, or asks for its `ReturnType`, sees only the last overload.'],
  },
  'signature-shadowed': {
    says: 'An earlier overload is now chosen for calls of this one, and returns another type',
    breaks: takers,
  },
  'made-interface': {
    says: 'An object type is now an interface',
    breaks: nobody,
    warns: ['An interface fits no index signature, so code that passes it as a `Record` or as JSON breaks.'],
  },
  'made-alias': {
    says: 'An interface is now a type alias',
    breaks: nobody,
    warns: ['An alias cannot be augmented, so code that adds members to it with `declare module` breaks.'],
  },
  'signature-removed': { says: 'An overload or a constructor is gone', breaks: takers },
  'parameter-added': { says: 'A new required parameter', breaks: givers },
  'optional-parameter-added': {
    says: 'A new optional parameter',
    breaks: nobody,
    warns: [
      'Code that passes it as a callback, as `queries.map(engine.check)` does, may break: `map` passes it an index.',
    ],
  },
  'parameter-removed': { says: 'A required parameter is gone', breaks: either },
  'optional-parameter-removed': { says: 'An optional parameter is gone', breaks: givers },
  'parameter-widened': { says: 'A parameter accepts more', breaks: takers },
  'parameter-narrowed': { says: 'A parameter accepts less', breaks: givers },
  'parameter-changed': { says: 'A parameter has another type', breaks: either },
  'result-widened': { says: 'A result has a wider type', breaks: takers },
  'result-narrowed': { says: 'A result has a narrower type', breaks: givers },
  'result-changed': { says: 'A result has another type', breaks: either },
  'type-widened': { says: 'A field or a type is wider', breaks: takers },
  'type-narrowed': { says: 'A field or a type is narrower', breaks: givers },
  'type-changed': { says: 'A field or a type is different', breaks: either },
  'made-generic': { says: 'A function has a new type parameter, which calls infer', breaks: givers },
  'type-parameter-added': { says: 'A new type parameter with no default', breaks: users },
  'optional-type-parameter-added': { says: 'A new type parameter with a default', breaks: nobody },
  'type-parameter-removed': { says: 'A type parameter is gone', breaks: users },
  'type-default-added': { says: 'A type parameter has a default now', breaks: nobody },
  'type-default-changed': { says: 'A type parameter has another default, or none', breaks: users },
  'bound-widened': { says: 'A type parameter accepts more', breaks: takers },
  'bound-narrowed': { says: 'A type parameter accepts less', breaks: givers },
  'bound-changed': { says: 'A type parameter has another bound', breaks: either },
  'rule-added': { says: 'A new rule for an interface that has implementors', breaks: implementors },
  'rule-removed': { says: 'A rule is gone', breaks: callers },
  'rule-reworded': {
    says: 'A rule is reworded',
    breaks: nobody,
    warns: ['Read both: to demand more breaks implementors, and to demand less breaks callers.'],
  },
  'enum-member-added': {
    says: 'A new enum member',
    breaks: nobody,
    warns: ['An exhaustive switch over the enum needs a new case.', TWO_VERSIONS],
  },
  'enum-made-const': {
    says: 'An enum is now a `const enum`, which has no object at run time',
    breaks: users,
  },
  'enum-member-removed': { says: 'An enum member is gone', breaks: users },
  'enum-value-changed': { says: 'An enum member has another value', breaks: users },
  unclassified: { says: 'A change that this tool cannot classify', breaks: everybody },
} satisfies Record<string, Kind>;

export type ChangeId = keyof typeof KINDS;

/** A declaration, or null on the side that lacks it. Printing is slow, so a function puts that off until there is a change. */
type Text = string | null | (() => string | null);

/** A place in the API, with its declaration on each side. */
export interface Site {
  readonly entry: string;
  readonly path: string;
  readonly before: Text;
  readonly after: Text;
  readonly flow: Flow;
  /** Equal for all the paths that lead to one place in the source. */
  readonly origin: string;
  /** Whether the path passes a member that another type declares. */
  readonly inherited: boolean;
}

/** The site of a whole entry point. */
export function siteOfEntry(entry: string): Site {
  return { entry, path: '', before: null, after: null, flow: PROVIDED, origin: entry, inherited: false };
}

/** A site inside another. */
export function step(site: Site, suffix: string): Site {
  return { ...site, path: site.path + suffix, origin: site.origin + suffix };
}

/** One difference between two versions of the API, as it shows at one site. */
export interface Change extends Omit<Site, 'flow'> {
  readonly id: ChangeId;
  readonly before: string | null;
  readonly after: string | null;
  readonly breaksCallers: boolean;
  readonly breaksImplementors: boolean;
  readonly warnings: readonly string[];
}

/** Judges a change of one kind by the flow at its site. */
export function change(id: ChangeId, { flow, ...site }: Site): Change {
  const { breaks, warns = [] }: Kind = KINDS[id];
  const broken = breaks(flow);
  const print = (text: Text): string | null => (typeof text === 'function' ? text() : text);
  return {
    id,
    ...site,
    before: print(site.before),
    after: print(site.after),
    breaksCallers: broken.includes('callers'),
    breaksImplementors: broken.includes('implementors'),
    warnings: warns,
  };
}

/** A part of the API that could not be compared, with the reason as its warning. */
export function unclassified(entry: string, path: string, why: string): Change {
  return { ...change('unclassified', step(siteOfEntry(entry), path)), warnings: [why] };
}

/** What a type is to its site. It picks the id of a change. */
export type Role = 'parameter' | 'result' | 'type' | 'bound';

/** The change, if any, of a type that lost some values, gained some, or both. */
export function moved(narrowed: boolean, widened: boolean, site: Site, role: Role): Change[] {
  if (narrowed && widened) return [change(`${role}-changed`, site)];
  return narrowed || widened ? [change(`${role}-${narrowed ? 'narrowed' : 'widened'}`, site)] : [];
}

export function isBreak({
  breaksCallers,
  breaksImplementors,
}: Pick<Change, 'breaksCallers' | 'breaksImplementors'>): boolean {
  return breaksCallers || breaksImplementors;
}

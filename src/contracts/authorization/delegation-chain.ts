import { refuse, ROOT, under } from '../../internal/errors/refuse.js';
import { asOptions, fromWire, keysOf, readOptions } from '../../internal/values/fields.js';
import { MAX_ACTORS } from '../../internal/values/max-actors.js';
import { readList } from '../../internal/values/read-container.js';
import { readItems } from '../../internal/values/read-items.js';
import { optional } from '../../internal/values/read-scalar.js';
import { readName } from '../../internal/values/read-text.js';
import { schemaOf, type ContractSchema } from '../../internal/values/schema.js';
import { ValueObject } from '../../internal/values/value-object.js';
import { readSubject, SubjectRef } from '../support/subject-ref.js';

/** The options of the {@link DelegationChain} constructor. */
export interface DelegationChainOptions {
  /** From 1 to 16 different subjects. The one who is calling comes first, and the one whom the user chose comes last. */
  readonly actors: readonly SubjectRef[];
  /** The id of the user's consent that the actors rely on. */
  readonly grantId?: string | null;
}

/** The wire form of a {@link DelegationChain}: the two keys that Laravel IAM adds to a delegated check. */
export interface DelegationChainJSON {
  /** Each actor as `type:id`, the current one first. */
  readonly actors: readonly string[];
  /** Present only when the chain cites a grant. */
  readonly delegation_grant_id?: string;
}

const NAMES = { actors: 'actors', grantId: 'delegation_grant_id' };
const KEYS = /* @__PURE__ */ keysOf(NAMES);
// Ignoring this spelling would drop the grant, and let any other grant count.
const WIRE_KEYS = /* @__PURE__ */ keysOf(NAMES, { delegationGrantId: 'delegation_grant_id' });

/**
 * Who is acting for a subject, such as an agent that works for a user.
 *
 * @example
 * ```ts
 * new DelegationChain({ actors: [new SubjectRef('agent', 'mailer')], grantId: 'dgr_1' });
 * ```
 *
 * @sealed
 */
export class DelegationChain extends ValueObject {
  /** The one who is calling comes first, and the one whom the user chose comes last. */
  declare readonly actors: readonly [SubjectRef, ...SubjectRef[]];
  /** The id of the user's consent that the actors rely on. */
  declare readonly grantId: string | null;

  /** Throws a {@link ContractError} if an option is malformed, or if an actor appears twice. */
  constructor(options: DelegationChainOptions) {
    super(DelegationChain);
    const fields = readOptions(options, KEYS.options, ['grantId']);
    const actors = readActors(fields.actors, (actor) => readSubject(actor, ROOT));
    const names = actors.map(String);
    const repeated = names.findIndex((name, index) => names.indexOf(name) < index);
    if (repeated >= 0) refuse(['actors', repeated], 'each actor once', 'one that came before');
    this.actors = actors;
    this.grantId = optional(readName, fields.grantId, 'grantId');
    Object.freeze(this);
  }

  /** Returns the wire form. */
  toJSON(): DelegationChainJSON {
    return {
      actors: this.actors.map(String),
      ...(this.grantId !== null && { delegation_grant_id: this.grantId }),
    };
  }

  /** Returns the value that a parsed wire form describes, or throws a {@link ContractError}. */
  static fromJSON(this: void, json: unknown): DelegationChain {
    return fromWire(
      json,
      WIRE_KEYS,
      (wire) =>
        new DelegationChain(
          asOptions<DelegationChainOptions>({
            actors: readActors(wire.actors, (text) => SubjectRef.parse(text as string)),
            grantId: wire.delegation_grant_id,
          }),
        ),
    );
  }

  /** `fromJSON` as a Standard Schema. */
  static readonly schema: ContractSchema<DelegationChainJSON, DelegationChain> =
    /* @__PURE__ */ schemaOf(DelegationChain);

  /** The class name. */
  get [Symbol.toStringTag](): 'DelegationChain' {
    return 'DelegationChain';
  }
}

function readActors(value: unknown, read: (item: unknown) => SubjectRef): DelegationChain['actors'] {
  const count = under('actors', (list) => readList(list, ROOT).length, value);
  if (count === 0 || count > MAX_ACTORS)
    refuse(
      'actors',
      `1 to ${MAX_ACTORS} actors`,
      String(count),
      count === 0 ? 'invalid_value' : 'limit_exceeded',
    );
  return readItems(value, 'actors', read) as DelegationChain['actors'];
}

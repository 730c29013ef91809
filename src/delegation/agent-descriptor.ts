import { readSubject, subjectFromWire } from '../common/readers.js';
import type { ContractSchema, SubjectRef, SubjectRefJSON } from '../contracts/index.js';
import { asOptions, fromWire, keysOf, readOptions } from '../internal/values/fields.js';
import { readItems, readRequiredItems } from '../internal/values/read-items.js';
import { optional, readOneOf } from '../internal/values/read-scalar.js';
import { readName } from '../internal/values/read-text.js';
import { schemaOf } from '../internal/values/schema.js';
import { ValueObject } from '../internal/values/value-object.js';
import { AGENT_STATUSES, type AgentStatus } from './statuses.js';

/** The options of the {@link AgentDescriptor} constructor. */
export interface AgentDescriptorOptions {
  /** The agent. It may have any type, such as `agent` or `service_account`. A `user` is limited only as an actor. */
  readonly subject: SubjectRef;
  /** Whether it may act. */
  readonly status: AgentStatus;
  /** The most that it may ever do, whatever a user consents to. An empty array allows nothing. */
  readonly maxScopes: readonly string[];
  /** Which of its `maxScopes` it may use for itself, without any user's consent. Default: none. */
  readonly ownScopes?: readonly string[] | null | undefined;
  /** The person or team that answers for it. */
  readonly owner?: SubjectRef | null | undefined;
}

/** The wire form of an {@link AgentDescriptor}. */
export interface AgentDescriptorJSON {
  /** The agent. */
  readonly subject: SubjectRefJSON;
  /** Whether it may act. */
  readonly status: AgentStatus;
  /** The most that it may ever do. */
  readonly max_scopes: readonly string[];
  /** The person or team that answers for it. */
  readonly owner: SubjectRefJSON | null;
  /** What it may do for itself. Present only when not empty. */
  readonly own_scopes?: readonly string[];
}

const KEYS = /* @__PURE__ */ keysOf({
  subject: 'subject',
  status: 'status',
  maxScopes: 'max_scopes',
  owner: 'owner',
  ownScopes: 'own_scopes',
});

/**
 * An agent, and the most that it may ever be granted.
 *
 * @example
 * ```ts
 * new AgentDescriptor({ subject: new SubjectRef('agent', 'mailer'), status: 'active', maxScopes: ['docs:read'] });
 * ```
 *
 * @sealed
 */
export class AgentDescriptor extends ValueObject {
  /** The agent. */
  declare readonly subject: SubjectRef;
  /** Whether it may act. */
  declare readonly status: AgentStatus;
  /** The most that it may ever do, whatever a user consents to. */
  declare readonly maxScopes: readonly string[];
  /** Which of its `maxScopes` it may use for itself, without any user's consent. */
  declare readonly ownScopes: readonly string[];
  /** The person or team that answers for it. */
  declare readonly owner: SubjectRef | null;

  /** Throws a `ContractError` if an option is malformed. */
  constructor(options: AgentDescriptorOptions) {
    super(AgentDescriptor);
    const fields = readOptions(options, KEYS.options);
    this.subject = readSubject(fields.subject, 'subject');
    this.status = readOneOf(AGENT_STATUSES, fields.status, 'status');
    this.maxScopes = readRequiredItems(fields.maxScopes, 'maxScopes', readName);
    this.ownScopes = readItems(fields.ownScopes, 'ownScopes', readName);
    this.owner = optional(readSubject, fields.owner, 'owner');
    Object.freeze(this);
  }

  /** Returns the wire form. */
  toJSON(): AgentDescriptorJSON {
    return {
      subject: this.subject.toJSON(),
      status: this.status,
      max_scopes: this.maxScopes,
      owner: this.owner?.toJSON() ?? null,
      ...(this.ownScopes.length > 0 && { own_scopes: this.ownScopes }),
    };
  }

  /** Returns the value that a parsed wire form describes, or throws a `ContractError`. */
  static fromJSON(this: void, json: unknown): AgentDescriptor {
    return fromWire(
      json,
      KEYS,
      (wire) =>
        new AgentDescriptor(
          asOptions<AgentDescriptorOptions>({
            subject: subjectFromWire(wire.subject, 'subject'),
            status: wire.status,
            maxScopes: wire.max_scopes,
            ownScopes: wire.own_scopes,
            owner: optional(subjectFromWire, wire.owner, 'owner'),
          }),
        ),
    );
  }

  /** `fromJSON` as a Standard Schema. */
  static readonly schema: ContractSchema<AgentDescriptorJSON, AgentDescriptor> =
    /* @__PURE__ */ schemaOf(AgentDescriptor);

  /** The class name. */
  get [Symbol.toStringTag](): 'AgentDescriptor' {
    return 'AgentDescriptor';
  }
}

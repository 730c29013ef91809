import { under } from '../../internal/errors/refuse.js';
import { asOptions, fromWire, keysOf, readOptions } from '../../internal/values/fields.js';
import { logAs } from '../../internal/values/log-as.js';
import { optional, readValue } from '../../internal/values/read-scalar.js';
import { readName } from '../../internal/values/read-text.js';
import { dateField, readDate, readTimestamp, timeOf } from '../../internal/values/read-time.js';
import { schemaOf, type ContractSchema } from '../../internal/values/schema.js';
import { ValueObject } from '../../internal/values/value-object.js';
import { Aal } from '../assurance/aal.js';
import { SubjectRef, type SubjectRefJSON } from '../support/subject-ref.js';
import { SessionMeta, type SessionMetaJSON } from './session-meta.js';

/** What a {@link SessionInfo} is made from. Each `Date` is copied. */
export interface SessionInfoOptions {
  /** Names the session to its owner. It must be no session id, and no part of one. */
  readonly handle: string;
  /** Whose session it is. */
  readonly subject: SubjectRef;
  /** What it started with. */
  readonly meta: SessionMeta;
  /** The login. */
  readonly startedAt: Date;
  /** The last touch, or the login. */
  readonly lastActiveAt: Date;
  /** When a step-up last proved each level. Default: never. */
  readonly raisedAt?:
    { readonly aal2?: Date | null | undefined; readonly aal3?: Date | null | undefined } | null | undefined;
}

/** The wire form of a {@link SessionInfo}. Times are RFC 3339, with an offset, and are written in UTC. */
export interface SessionInfoJSON {
  /** Names the session to its owner. */
  readonly handle: string;
  /** Whose session it is. */
  readonly subject: SubjectRefJSON;
  /** What it started with. */
  readonly meta: SessionMetaJSON;
  /** The login. */
  readonly started_at: string;
  /** The last touch, or the login. */
  readonly last_active_at: string;
  /** When a step-up last proved each level. */
  readonly raised_at: { readonly aal2: string | null; readonly aal3: string | null };
}

const KEYS = /* @__PURE__ */ keysOf({
  handle: 'handle',
  subject: 'subject',
  meta: 'meta',
  startedAt: 'started_at',
  lastActiveAt: 'last_active_at',
  raisedAt: 'raised_at',
});
const RAISED_KEYS = /* @__PURE__ */ keysOf({ aal2: 'aal2', aal3: 'aal3' });
const setStartedAt = /* @__PURE__ */ dateField('startedAt');
const setLastActiveAt = /* @__PURE__ */ dateField('lastActiveAt');
const setAal2 = /* @__PURE__ */ dateField('aal2');
const setAal3 = /* @__PURE__ */ dateField('aal3');

/**
 * What may be known, logged and shown of a live session. It holds no secret. Each read of a time gives a new `Date`.
 *
 * @sealed
 */
export class SessionInfo extends ValueObject {
  /** Names the session to its owner, for as long as it lives. Nobody can log in with it. */
  declare readonly handle: string;
  /** Whose session it is. */
  declare readonly subject: SubjectRef;
  /** What it started with. `meta.aal` stays the level of the login. */
  declare readonly meta: SessionMeta;
  /** The login. */
  declare readonly startedAt: Date;
  /** The last touch, or the login. */
  declare readonly lastActiveAt: Date;
  /** When a step-up last proved each level. */
  declare readonly raisedAt: { readonly aal2: Date | null; readonly aal3: Date | null };

  /** The times may come in any order, since the machines that wrote them may disagree. */
  constructor(options: SessionInfoOptions) {
    super(SessionInfo);
    const fields = readOptions(options, KEYS.options);
    this.handle = readName(fields.handle, 'handle');
    this.subject = readValue(SubjectRef, fields.subject, 'subject');
    this.meta = readValue(SessionMeta, fields.meta, 'meta');
    setStartedAt(this, readDate(fields.startedAt, 'startedAt'));
    setLastActiveAt(this, readDate(fields.lastActiveAt, 'lastActiveAt'));
    this.raisedAt = under('raisedAt', readRaisedAt, fields.raisedAt ?? {});
    Object.freeze(this);
  }

  /** The highest level proven, at the login or since, however long ago. */
  get aal(): Aal {
    return levelSince(this, -Infinity);
  }

  /** When the session dies unless it is touched. */
  get expiresAt(): Date {
    const idle = timeOf(this.lastActiveAt) + this.meta.idleTimeout * 1000;
    return new Date(Math.min(idle, timeOf(this.startedAt) + this.meta.absoluteTimeout * 1000));
  }

  /**
   * The highest level proven at or after `time`, else AAL1, as for a `time` that is no valid `Date`.
   * As a query's `currentAal`, it makes any engine ask for a fresh step-up.
   *
   * @example
   * ```ts
   * const currentAal = info.aalSince(new Date(Date.now() - 5 * 60_000));
   * ```
   */
  aalSince(time: Date): Aal {
    return levelSince(this, timeOf(time));
  }

  /** The wire form. */
  toJSON(): SessionInfoJSON {
    const { aal2, aal3 } = this.raisedAt;
    return {
      handle: this.handle,
      subject: this.subject.toJSON(),
      meta: this.meta.toJSON(),
      started_at: this.startedAt.toJSON(),
      last_active_at: this.lastActiveAt.toJSON(),
      raised_at: { aal2: aal2?.toJSON() ?? null, aal3: aal3?.toJSON() ?? null },
    };
  }

  /** Reads the wire form, or throws a {@link ContractError}. */
  static fromJSON(this: void, json: unknown): SessionInfo {
    return fromWire(
      json,
      KEYS,
      (wire) =>
        new SessionInfo(
          asOptions<SessionInfoOptions>({
            handle: wire.handle,
            subject: under('subject', SubjectRef.fromJSON, wire.subject),
            meta: under('meta', SessionMeta.fromJSON, wire.meta),
            startedAt: readTimestamp(wire.started_at, 'started_at'),
            lastActiveAt: readTimestamp(wire.last_active_at, 'last_active_at'),
            raisedAt: under('raised_at', raisedAtFromWire, wire.raised_at ?? {}),
          }),
        ),
    );
  }

  /** `fromJSON` as a Standard Schema. */
  static readonly schema: ContractSchema<SessionInfoJSON, SessionInfo> =
    /* @__PURE__ */ schemaOf(SessionInfo);

  /** @internal */
  override forLogs(): object {
    return logAs<SessionInfo>(this, { raisedAt: { ...this.raisedAt } });
  }

  /** The class name. */
  get [Symbol.toStringTag](): 'SessionInfo' {
    return 'SessionInfo';
  }
}

/** No comparison with `NaN` holds, so neither a level that was never proven nor an invalid time counts. */
function levelSince({ meta, startedAt, raisedAt }: SessionInfo, since: number): Aal {
  const login = timeOf(startedAt) >= since ? meta.aal : Aal.AAL1;
  if (login === Aal.AAL3 || (raisedAt.aal3?.getTime() ?? NaN) >= since) return Aal.AAL3;
  return (raisedAt.aal2?.getTime() ?? NaN) >= since ? Aal.AAL2 : login;
}

function readRaisedAt(value: unknown): SessionInfo['raisedAt'] {
  const { aal2, aal3 } = readOptions(value, RAISED_KEYS.options);
  const times = {} as SessionInfo['raisedAt'];
  setAal2(times, optional(readDate, aal2, 'aal2'));
  setAal3(times, optional(readDate, aal3, 'aal3'));
  return Object.freeze(times);
}

function raisedAtFromWire(json: unknown): unknown {
  return fromWire(json, RAISED_KEYS, ({ aal2, aal3 }) =>
    asOptions({ aal2: optional(readTimestamp, aal2, 'aal2'), aal3: optional(readTimestamp, aal3, 'aal3') }),
  );
}

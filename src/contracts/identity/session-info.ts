import { under } from '../../internal/errors/refuse.js';
import { asOptions, fromWire, keysOf, readOptions } from '../../internal/values/fields.js';
import { logAs } from '../../internal/values/log-as.js';
import { optional, readValue } from '../../internal/values/read-scalar.js';
import { readName } from '../../internal/values/read-text.js';
import { dateField, readDate, readTimestamp, timeOf } from '../../internal/values/read-time.js';
import { schemaOf, type ContractSchema } from '../../internal/values/schema.js';
import { ValueObject } from '../../internal/values/value-object.js';
import { Aal } from '../assurance/aal.js';
import { readSubject, subjectFromWire, SubjectRef, type SubjectRefJSON } from '../support/subject-ref.js';
import { datedBy, SessionMeta, type SessionMetaJSON } from './session-meta.js';

/** The options of the {@link SessionInfo} constructor. Each `Date` is copied. */
export interface SessionInfoOptions {
  /**
   * A public name for the session, as for a list of devices. It must not be the session id, or contain any
   * part of it.
   */
  readonly handle: string;
  /** The subject who is logged in. */
  readonly subject: SubjectRef;
  /** The settings that the session started with. */
  readonly meta: SessionMeta;
  /** When the session started. */
  readonly startedAt: Date;
  /** The time of the last `touch`, or of the start if there was none. */
  readonly lastActiveAt: Date;
  /** When a step-up last proved each AAL. Default: never. */
  readonly raisedAt?:
    { readonly aal2?: Date | null | undefined; readonly aal3?: Date | null | undefined } | null | undefined;
}

/** The wire form of a {@link SessionInfo}. Times are RFC 3339, with an offset, and are written in UTC. */
export interface SessionInfoJSON {
  /** A public name for the session. */
  readonly handle: string;
  /** The subject who is logged in. */
  readonly subject: SubjectRefJSON;
  /** The settings that the session started with. */
  readonly meta: SessionMetaJSON;
  /** When the session started. */
  readonly started_at: string;
  /** The time of the last `touch`, or of the start if there was none. */
  readonly last_active_at: string;
  /** When a step-up last proved each AAL. */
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
const NEVER_RAISED = /* @__PURE__ */ Object.freeze({ aal2: null, aal3: null });
const setStartedAt = /* @__PURE__ */ dateField('startedAt');
const setLastActiveAt = /* @__PURE__ */ dateField('lastActiveAt');
const setAal2 = /* @__PURE__ */ dateField('aal2');
const setAal3 = /* @__PURE__ */ dateField('aal3');

/**
 * A description of a live session. It holds no secret, so it is safe to log and to show to its owner. Each
 * read of a time returns a new `Date`.
 *
 * @example
 * ```ts
 * const now = new Date();
 * const subject = new SubjectRef('user', 7);
 * new SessionInfo({ handle: 'hdl_1', subject, meta: new SessionMeta(), startedAt: now, lastActiveAt: now });
 * ```
 *
 * @sealed
 */
export class SessionInfo extends ValueObject {
  /** A public name for the session, which never changes. Nobody can log in with it. */
  declare readonly handle: string;
  /** The subject who is logged in. */
  declare readonly subject: SubjectRef;
  /**
   * The settings that the session started with. `meta.aal` remains the AAL of the login, even after a
   * step-up, and `meta.authenticatedAt` is the time of that login.
   */
  declare readonly meta: SessionMeta & { readonly authenticatedAt: Date };
  /** When the session started. That is later than the login if it replaced another session. */
  declare readonly startedAt: Date;
  /** The time of the last `touch`, or of the start if there was none. */
  declare readonly lastActiveAt: Date;
  /** When a step-up last proved each AAL. */
  declare readonly raisedAt: { readonly aal2: Date | null; readonly aal3: Date | null };

  /**
   * Throws a {@link ContractError} if an option is malformed. The times may be in any order, because the
   * clocks of different machines may disagree.
   */
  constructor(options: SessionInfoOptions) {
    super(SessionInfo);
    const fields = readOptions(options, KEYS.options);
    this.handle = readName(fields.handle, 'handle');
    this.subject = readSubject(fields.subject, 'subject');
    const meta = readValue(SessionMeta, fields.meta, 'meta');
    const startedAt = readDate(fields.startedAt, 'startedAt');
    this.meta = datedBy(meta, startedAt) as SessionInfo['meta'];
    setStartedAt(this, startedAt);
    setLastActiveAt(this, readDate(fields.lastActiveAt, 'lastActiveAt'));
    this.raisedAt = under('raisedAt', readRaisedAt, fields.raisedAt ?? {});
    Object.freeze(this);
  }

  /**
   * The highest AAL that was proven at the login or after it, however long ago. For a recent one, use
   * `aalSince`.
   */
  get aal(): Aal {
    return levelSince(this, -Infinity);
  }

  /** The time at which the session expires, unless it is touched before then. */
  get expiresAt(): Date {
    const idle = timeOf(this.lastActiveAt) + this.meta.idleTimeout * 1000;
    return new Date(Math.min(idle, timeOf(this.startedAt) + this.meta.absoluteTimeout * 1000));
  }

  /**
   * Returns the highest AAL that was proven at or after `time`. It returns AAL1 if there is none, or if
   * `time` is not a valid `Date`. Pass the result as a query's `currentAal`, and the engine asks for a new
   * step-up once the last one is too old.
   *
   * @example
   * ```ts
   * const currentAal = info.aalSince(new Date(Date.now() - 5 * 60_000));
   * ```
   */
  aalSince(time: Date): Aal {
    return levelSince(this, timeOf(time));
  }

  /** Returns the wire form. */
  toJSON(): SessionInfoJSON {
    const { aal2, aal3 } = this.raisedAt;
    const { authenticated_at: login, ...meta } = this.meta.toJSON();
    const start = this.startedAt.toJSON();
    return {
      handle: this.handle,
      subject: this.subject.toJSON(),
      meta: login === start ? meta : this.meta.toJSON(),
      started_at: start,
      last_active_at: this.lastActiveAt.toJSON(),
      raised_at: { aal2: aal2?.toJSON() ?? null, aal3: aal3?.toJSON() ?? null },
    };
  }

  /** Returns the value that a parsed wire form describes, or throws a {@link ContractError}. */
  static fromJSON(this: void, json: unknown): SessionInfo {
    return fromWire(
      json,
      KEYS,
      (wire) =>
        new SessionInfo(
          asOptions<SessionInfoOptions>({
            handle: wire.handle,
            subject: subjectFromWire(wire.subject, 'subject'),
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
function levelSince({ meta, raisedAt }: SessionInfo, since: number): Aal {
  const login = timeOf(meta.authenticatedAt) >= since ? meta.aal : Aal.AAL1;
  if (login === Aal.AAL3 || (raisedAt.aal3?.getTime() ?? NaN) >= since) return Aal.AAL3;
  return (raisedAt.aal2?.getTime() ?? NaN) >= since ? Aal.AAL2 : login;
}

function readRaisedAt(value: unknown): SessionInfo['raisedAt'] {
  const { aal2, aal3 } = readOptions(value, RAISED_KEYS.options);
  if ((aal2 ?? aal3 ?? null) === null) return NEVER_RAISED;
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

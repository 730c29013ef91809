import { show } from '../../internal/errors/describe.js';
import { refuse, type Place } from '../../internal/errors/refuse.js';
import { asOptions, fromWire, keysOf, readOptions } from '../../internal/values/fields.js';
import { logAs } from '../../internal/values/log-as.js';
import { optional } from '../../internal/values/read-scalar.js';
import { readId, readSecret } from '../../internal/values/read-text.js';
import { dateField, readDate, readTimestamp } from '../../internal/values/read-time.js';
import { schemaOf, type ContractSchema } from '../../internal/values/schema.js';
import { ValueObject } from '../../internal/values/value-object.js';
import { Aal, readAal } from '../assurance/aal.js';

/** The options of the {@link SessionMeta} constructor. */
export interface SessionMetaOptions {
  /** The AAL of the login. Default: AAL1. */
  readonly aal?: Aal | null | undefined;
  /** When the subject proved `aal`. A time after the session's start counts as the start, which is also the default. */
  readonly authenticatedAt?: Date | null;
  /** The organization that the session belongs to. */
  readonly organizationId?: string | null;
  /** A hash of the device fingerprint, made by the caller. */
  readonly deviceFingerprintHash?: string | null | undefined;
  /** A hash of the IP address, made by the caller. */
  readonly ipHash?: string | null | undefined;
  /** A hash of the user agent, made by the caller. */
  readonly userAgentHash?: string | null | undefined;
  /** The idle timeout in seconds, from 1 to 34,560,000 (400 days). Default: 1,800. */
  readonly idleTimeout?: number | null;
  /** The absolute timeout in seconds, from 1 to 34,560,000 (400 days). Default: 43,200. */
  readonly absoluteTimeout?: number | null;
}

/** The wire form of a {@link SessionMeta}. */
export interface SessionMetaJSON {
  /** The AAL of the login. */
  readonly aal: Aal;
  /** The organization. */
  readonly organization_id: string | null;
  /** The hashed device fingerprint. */
  readonly device_fingerprint_hash: string | null;
  /** The hashed IP address. */
  readonly ip_hash: string | null;
  /** The hashed user agent. */
  readonly user_agent_hash: string | null;
  /** The timeout in seconds. */
  readonly idle_timeout: number;
  /** The timeout in seconds. */
  readonly absolute_timeout: number;
  /** When the subject proved `aal`, as an RFC 3339 time. Present only when set. */
  readonly authenticated_at?: string;
}

const KEYS = /* @__PURE__ */ keysOf({
  aal: 'aal',
  organizationId: 'organization_id',
  deviceFingerprintHash: 'device_fingerprint_hash',
  ipHash: 'ip_hash',
  userAgentHash: 'user_agent_hash',
  idleTimeout: 'idle_timeout',
  absoluteTimeout: 'absolute_timeout',
  authenticatedAt: 'authenticated_at',
});
const LIMITING = ['organizationId', 'idleTimeout', 'absoluteTimeout', 'authenticatedAt'];
const setAuthenticatedAt = /* @__PURE__ */ dateField('authenticatedAt');

/**
 * The settings that a session starts with. It holds hashes, and never a raw IP address or user agent.
 *
 * @example
 * ```ts
 * new SessionMeta({ organizationId: 'acme', idleTimeout: 900 });
 * ```
 *
 * @sealed
 */
export class SessionMeta extends ValueObject {
  /** The AAL of the login. */
  declare readonly aal: Aal;
  /** The organization that the session belongs to. */
  declare readonly organizationId: string | null;
  /** The hashed device fingerprint. */
  declare readonly deviceFingerprintHash: string | null;
  /** The hashed IP address. */
  declare readonly ipHash: string | null;
  /** The hashed user agent. */
  declare readonly userAgentHash: string | null;
  /** The session expires this many seconds after its last activity. */
  declare readonly idleTimeout: number;
  /** The session expires this many seconds after its start, however active it is. */
  declare readonly absoluteTimeout: number;
  /** When the subject proved `aal`, or `null` for the session's start. Each read returns a new `Date`. */
  declare readonly authenticatedAt: Date | null;

  /**
   * Throws a {@link ContractError} if an option is malformed, or if a hash contains an IP address or white
   * space. The message does not repeat the hash.
   */
  constructor(options: SessionMetaOptions = {}) {
    super(SessionMeta);
    const fields = readOptions(options, KEYS.options, LIMITING);
    this.aal = readAal(fields.aal ?? Aal.AAL1, 'aal');
    this.organizationId = optional(readId, fields.organizationId, 'organizationId');
    this.deviceFingerprintHash = optional(readHash, fields.deviceFingerprintHash, 'deviceFingerprintHash');
    this.ipHash = optional(readHash, fields.ipHash, 'ipHash');
    this.userAgentHash = optional(readHash, fields.userAgentHash, 'userAgentHash');
    this.idleTimeout = readTimeout(fields.idleTimeout ?? 1800, 'idleTimeout');
    this.absoluteTimeout = readTimeout(fields.absoluteTimeout ?? 43_200, 'absoluteTimeout');
    setAuthenticatedAt(this, optional(readDate, fields.authenticatedAt, 'authenticatedAt'));
    Object.freeze(this);
  }

  /** Returns the wire form. */
  toJSON(): SessionMetaJSON {
    return {
      aal: this.aal,
      organization_id: this.organizationId,
      device_fingerprint_hash: this.deviceFingerprintHash,
      ip_hash: this.ipHash,
      user_agent_hash: this.userAgentHash,
      idle_timeout: this.idleTimeout,
      absolute_timeout: this.absoluteTimeout,
      ...(this.authenticatedAt !== null && { authenticated_at: this.authenticatedAt.toJSON() }),
    };
  }

  /** Returns the value that a parsed wire form describes, or throws a {@link ContractError}. */
  static fromJSON(this: void, json: unknown): SessionMeta {
    return fromWire(
      json,
      KEYS,
      (wire) =>
        new SessionMeta(
          asOptions<SessionMetaOptions>({
            aal: wire.aal,
            organizationId: wire.organization_id,
            deviceFingerprintHash: wire.device_fingerprint_hash,
            ipHash: wire.ip_hash,
            userAgentHash: wire.user_agent_hash,
            idleTimeout: wire.idle_timeout,
            absoluteTimeout: wire.absolute_timeout,
            authenticatedAt: optional(readTimestamp, wire.authenticated_at, 'authenticated_at'),
          }),
        ),
    );
  }

  /** `fromJSON` as a Standard Schema. */
  static readonly schema: ContractSchema<SessionMetaJSON, SessionMeta> =
    /* @__PURE__ */ schemaOf(SessionMeta);

  /** @internal */
  override forLogs(): object {
    return logAs<SessionMeta>(this, {});
  }

  /** The class name. */
  get [Symbol.toStringTag](): 'SessionMeta' {
    return 'SessionMeta';
  }
}

// White space, or an IPv4 or IPv6 address anywhere: in a list, in brackets, with a port or a zone.
const RAW_VALUE = /\s|\b\d+(\.\d+){3}\b|(?<![\w:])([\da-f]{0,4}:){2,8}[\da-f]{0,4}(?![\w:])/i;
// Each of those has one of these, and looking for them costs a tenth as much.
const SEPARATOR = /[\s.:]/;
const MAX_TIMEOUT = 34_560_000;

function readHash(value: unknown, place: Place): string {
  const hash = readSecret(value, place);
  return SEPARATOR.test(hash) && RAW_VALUE.test(hash)
    ? refuse(place, 'a hash', 'a raw IP address or a string with white space')
    : hash;
}

function readTimeout(value: unknown, place: Place): number {
  const seconds = Number.isInteger(value) ? (value as number) : 0;
  if (seconds >= 1 && seconds <= MAX_TIMEOUT) return seconds;
  const hint = seconds > MAX_TIMEOUT ? ', which looks like milliseconds' : '';
  return refuse(place, 'seconds as an integer from 1 to 34560000 (400 days)', show(value) + hint);
}

/** Returns the meta with the time of its login, which is never after the start. Its other fields are already checked. */
export function datedBy(meta: SessionMeta, startedAt: number): SessionMeta {
  const { authenticatedAt, ...fields } = meta;
  if ((authenticatedAt?.getTime() ?? Infinity) <= startedAt) return meta;
  const dated = Object.assign(Object.create(SessionMeta.prototype) as SessionMeta, fields);
  setAuthenticatedAt(dated, startedAt);
  return Object.freeze(dated);
}

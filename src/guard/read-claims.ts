// Reads the claims of an access token. A claim that restricts the token must be well formed, even if it is `null`.
import { DelegationChain, SubjectRef } from '../contracts/index.js';
import { kindOf, show } from '../internal/errors/describe.js';
import { refuse, ROOT, under, type Place } from '../internal/errors/refuse.js';
import { MAX_DEPTH, setOwn } from '../internal/values/copy-json.js';
import { MAX_ACTORS } from '../internal/values/max-actors.js';
import { own } from '../internal/values/own.js';
import { isPlainObject, readObject, type Fields } from '../internal/values/read-container.js';
import { readName, readString } from '../internal/values/read-text.js';
import { END_OF_TIME, SKEW } from './recent-aal.js';

/** Cognito marks an ID token with `token_use`, and Keycloak with `typ`. */
export function refuseIdToken({ token_use, typ }: Fields): void {
  if (token_use !== undefined && token_use !== 'access') refuse('token_use', '"access"', show(token_use));
  if (typ === 'ID') refuse('typ', 'an access token', 'an ID token');
}

/** Other ID tokens show by their claims. They have no scope, and `scopesOf` must not give them any. */
export function refuseUnmarkedIdToken(claims: Fields): void {
  for (const name of ['at_hash', 'c_hash', 'nonce'])
    if (own(claims, name) !== undefined && usualScopes(claims).length === 0)
      refuse(name, 'an access token', 'an ID token, which has this claim and no scope');
}

/** Returns JSON with each `null` left out. A function that passed one on would be saying "no tenant" or "no limit". */
export function withoutNulls(json: unknown, depth = 0): unknown {
  if (depth === MAX_DEPTH) return undefined;
  if (Array.isArray(json)) return json.map((item) => withoutNulls(item, depth + 1));
  if (!isPlainObject(json)) return json ?? undefined;
  const copy: Record<string, unknown> = {};
  for (const key of Object.keys(json))
    if (json[key] !== null) setOwn(copy, key, withoutNulls(json[key], depth + 1));
  return copy;
}

/** `String(sub)` would give every token that lacks the claim one and the same id. */
export function refuseMissingId(id: string | null, claims: Fields, place: Place): void {
  if ((id === 'undefined' || id === 'null') && !Object.values(claims).includes(id))
    refuse(place, 'an id from a claim', `${show(id)}, which a missing claim was turned into`);
}

/** Returns when the level was proven, in milliseconds. It returns `NaN`, which is never recent, if that is in doubt. */
export function provenAt(claims: Fields): number {
  const [proven, issued] = [readSeconds(claims, 'auth_time') * 1000, readSeconds(claims, 'iat') * 1000];
  return proven <= issued + SKEW && proven < END_OF_TIME ? proven : NaN;
}

function readSeconds(claims: Fields, name: string): number {
  const value = own(claims, name);
  if (value === undefined) return NaN;
  return Number.isFinite(value)
    ? (value as number)
    : refuse(name, 'seconds since the Unix epoch', show(value));
}

export const MAX_SCOPES = 10_000;

/** Reads a space-separated string or an array. */
export function readScopes(value: unknown, place: Place): readonly string[] {
  const list = typeof value === 'string' ? value.split(' ', MAX_SCOPES + 1) : value;
  if (!Array.isArray(list)) refuse(place, 'a string or an array of scopes', kindOf(value));
  if (list.length > MAX_SCOPES) refuse(place, `at most ${MAX_SCOPES} scopes`, 'more', 'limit_exceeded');
  return under(
    place,
    () => Object.freeze(Array.from(list, readString).filter((scope) => scope !== '')),
    list,
  );
}

export function usualScopes(claims: Fields): readonly string[] {
  const name = own(claims, 'scope') === undefined ? 'scp' : 'scope';
  return readScopes(own(claims, name) ?? [], name);
}

/** Throws unless the token may have no limit at all. */
export function refuseUnlimited(claims: Fields): void {
  if (claims.act !== undefined) refuse('scopesOf', 'scopes for a delegated token', 'null');
  if (['scope', 'scp', 'client_id'].every((name) => own(claims, name) === undefined))
    refuse(
      'scopesOf',
      'scopes for a token that has no scope, scp or client_id, and may be an ID token',
      'null',
    );
}

/** Reads one level of `act` as Laravel IAM writes it. Another issuer's `agent:1` is not ours. */
export function usualActor({ sub, iss }: Fields, issuer: unknown): SubjectRef {
  if (iss !== undefined && iss !== issuer) refuse('iss', 'the issuer of the token', show(iss));
  if (typeof sub !== 'string' || !sub.startsWith('agent:')) refuse('sub', '"agent:" and an id', show(sub));
  return under('sub', (text) => SubjectRef.parse(text as string), sub);
}

/** Reads the `act` claim of RFC 8693, whose outermost level is the current actor. */
export function readDelegation(
  claims: Fields,
  subject: SubjectRef,
  actorOf: (act: Fields) => SubjectRef,
): DelegationChain | null {
  const { act, pds_dgr } = claims;
  const grantId = pds_dgr === undefined ? null : readName(pds_dgr, 'pds_dgr');
  if (act === undefined)
    return grantId === null ? null : refuse('act', 'an actor, since the token cites a grant', 'none');

  const actors: SubjectRef[] = [];
  // One level too many is enough for the chain to report its limit.
  for (
    let level: unknown = act;
    level !== undefined && actors.length <= MAX_ACTORS;
    level = (level as Fields).act
  ) {
    const place = new Array<string>(actors.length + 1).fill('act');
    const actor = under(place, (value) => actorOf(readObject(value, ROOT)), level);
    if (actor.equals(subject)) refuse(place, 'an actor other than the subject', 'the subject');
    actors.push(actor);
  }
  return under('act', () => new DelegationChain({ actors, grantId }), actors);
}

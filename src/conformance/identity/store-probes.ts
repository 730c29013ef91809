import {
  SessionInfo,
  type RotatingSessionStore,
  type SessionInfoOptions,
  type SessionMetaOptions,
  type SessionRef,
  type SessionRegistry,
  type SubjectRef,
} from '../../contracts/index.js';
import { sketch } from '../kit/describe.js';
import { collect, expectMembers, expectSame, expectThat, expectValue } from '../kit/expect.js';
import { ADA } from '../kit/probes.js';
import { inWaves } from '../kit/schedules.js';
import { start } from './session-probes.js';

/** A live session, and what `find` first said of it. */
export interface Known {
  readonly session: SessionRef;
  readonly info: SessionInfo;
}

export async function find(store: RotatingSessionStore, { id }: SessionRef): Promise<SessionInfo> {
  return expectValue('what find gives for a live session', await store.find(id), SessionInfo);
}

export async function known(
  store: RotatingSessionStore,
  meta: SessionMetaOptions = {},
  subject = ADA,
): Promise<Known> {
  const session = await start(store, meta, subject);
  return { session, info: await find(store, session) };
}

/** Compares field by field, so that a message names the one that differs. */
export function expectInfo(
  what: string,
  actual: SessionInfo | null,
  base: SessionInfo,
  changes: Partial<SessionInfoOptions> = {},
): void {
  const { handle, subject, meta, startedAt, lastActiveAt, raisedAt } = base;
  const expected = new SessionInfo({
    handle,
    subject,
    meta,
    startedAt,
    lastActiveAt,
    raisedAt,
    ...changes,
  }).toJSON();
  const { handle: actualHandle, ...got } = expectValue(what, actual, SessionInfo).toJSON();
  // A faulty handle may be a secret, so only its ends are shown.
  expectThat(actualHandle === handle, `${what} to keep the handle ${sketch(handle)}`, sketch(actualHandle));
  for (const [key, part] of Object.entries(expected.meta))
    expectSame(`meta.${key} of ${what}`, got.meta[key as keyof typeof got.meta], part);
  for (const key of Object.keys(got) as (keyof typeof got)[])
    expectSame(`${key} of ${what}`, got[key], expected[key]);
}

/** The session is live, and is as it was but for `changes`. */
export async function expectFound(
  store: RotatingSessionStore,
  { session, info }: Known,
  when: string,
  changes: Partial<SessionInfoOptions> = {},
): Promise<void> {
  expectInfo(`the session ${when}`, await store.find(session.id), info, changes);
}

export function expectNull(what: string, actual: unknown): void {
  expectThat(
    actual === null,
    `${what} to be null`,
    actual instanceof SessionInfo ? 'a session' : typeof actual,
  );
}

/** The session is dead to both ways of asking. */
export async function expectGone(
  store: RotatingSessionStore,
  { id }: SessionRef,
  when: string,
): Promise<void> {
  expectNull(`find ${when}`, await store.find(id));
  expectSame(`active ${when}`, await store.active(id), false);
}

export async function expectDescribed(
  store: RotatingSessionStore,
  subject: SubjectRef,
  sessions: readonly SessionRef[],
  when: string,
): Promise<void> {
  const listed = (await collect(store.describeForSubject(subject))).map((item) =>
    expectValue('a described item', item, SessionInfo),
  );
  const infos = await inWaves(sessions, (session) => find(store, session));
  const handles = infos.map(({ handle }) => handle);
  expectMembers(
    `describeForSubject for "${String(subject)}" ${when}`,
    listed.map(({ handle }) => handle),
    handles,
    (handle) => (handles.includes(handle) ? 'a live session' : 'a dead or foreign session'),
  );
  const described = new Map(listed.map((info) => [info.handle, info]));
  for (const info of infos)
    expectInfo(`a session described ${when}`, described.get(info.handle) ?? null, info);
}

/** A registry need not be a store. Where it is one, the checks of a registry look at its lists and handles too. */
export function isStore(registry: SessionRegistry): registry is RotatingSessionStore {
  const { find, describeForSubject, revokeByHandle } = registry as Partial<RotatingSessionStore>;
  return [find, describeForSubject, revokeByHandle].every((member) => member !== undefined);
}

/** As `expectDescribed`, if the registry is a store. */
export async function expectListed(
  registry: SessionRegistry,
  subject: SubjectRef,
  sessions: readonly SessionRef[],
  when: string,
): Promise<void> {
  if (isStore(registry)) await expectDescribed(registry, subject, sessions, when);
}

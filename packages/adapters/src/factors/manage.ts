// What a user does on their page of factors, besides an enrolment.
import type { EnrolledFactor } from '../internal/factors/factor-store.js';
import { REMOVED, type FactorSetup } from './options.js';
import { hashesIn, RECOVERY, withNewCodes } from './recovery-codes.js';
import type { ListedFactor, Outcome } from './result.js';
import { hasFactor, refusalOf, write, type Caller } from './rules.js';

const MAX_PASSES = 5;
/** Each store lists this many sessions in one step. */
const FEW = 10;
const REASON = 'a second factor was removed';

export async function list(setup: FactorSetup, { subject }: Caller): Promise<Outcome> {
  return { factors: (await setup.store.list(subject)).map((row) => listed(row, setup.methodOf(row))) };
}

function listed(row: EnrolledFactor, method: string): ListedFactor {
  const { name, lastUsedAt } = row.data;
  const lastUse = typeof lastUsedAt === 'string' ? Date.parse(lastUsedAt) : NaN;
  return {
    id: row.id,
    method,
    name: typeof name === 'string' ? name : null,
    createdAt: row.createdAt && new Date(row.createdAt),
    lastUsedAt: Number.isNaN(lastUse) ? null : new Date(lastUse),
    ...(method === RECOVERY && { remaining: hashesIn(row).length }),
  };
}

export async function newRecoveryCodes(setup: FactorSetup, caller: Caller): Promise<Outcome> {
  const { subject } = caller;
  const held = await setup.store.list(subject);
  const reason = (await hasFactor(setup, subject, held))
    ? await refusalOf(setup, caller, held)
    : 'not_enrolled';
  if (reason !== null) return { reason };
  const fresh = withNewCodes(held, setup.clock.now());
  const isStored = await write(setup, subject, held, fresh.next);
  if (isStored === null) return { reason: 'unavailable', codes: fresh.codes };
  if (!isStored) return { reason: 'factors_changed' };
  setup.emit('added', subject, RECOVERY, fresh.row.id);
  return { codes: fresh.codes };
}

/** The row stays until the sessions have ended, so that a call which failed can be repeated. */
export async function remove(setup: FactorSetup, caller: Caller, id: string): Promise<Outcome> {
  const [{ store, sessions, clock }, { subject, handle }] = [setup, caller];
  const held = await store.list(subject);
  const row = held.find((one) => one.id === id);
  if (row === undefined) return { reason: 'not_found' };
  const reason = await refusalOf(setup, caller, held);
  // With no factor left to step up with, any session may finish a removal. It may be the lost phone's, so it ends too.
  const isStuck = reason === 'step_up_required' && held.every(({ method }) => method === REMOVED);
  if (reason !== null && !isStuck) return { reason };

  if (row.method !== REMOVED) {
    const data = { was: row.method, name: row.data.name ?? null, by: handle, at: clock.now() };
    const next = held.map((one) => (one === row ? { ...row, method: REMOVED, data } : one));
    const isStored = await write(setup, subject, held, next);
    if (isStored !== true) return { reason: isStored === null ? 'unavailable' : 'factors_changed' };
    setup.emit('removed', subject, setup.methodOf(row), id);
  }
  if (isStuck || !(await endOtherSessions(setup, caller)))
    await sessions.revokeAllForSubject(subject, REASON);
  await store.remove(subject, id);
  return {};
}

/**
 * Returns whether it is sure to have ended every session that was raised. One that switches tenants meanwhile lives on as a new one,
 * so this looks again. A few new logins do not count, so that an attacker with the password cannot easily log the owner out.
 */
async function endOtherSessions({ sessions }: FactorSetup, { subject, handle }: Caller): Promise<boolean> {
  for (let pass = 0; pass < MAX_PASSES; pass++) {
    let [count, wasRaised] = [0, false];
    for await (const other of sessions.describeForSubject(subject)) {
      if (other.handle === handle) continue;
      await sessions.revokeByHandle(subject, other.handle, REASON);
      count++;
      wasRaised ||= other.aal !== 'aal1';
    }
    if (pass > 0 && !wasRaised && count < FEW) return true;
  }
  return false;
}

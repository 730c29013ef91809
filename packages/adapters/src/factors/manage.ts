// What a user does on their page of factors, besides an enrolment.
import type { EnrolledFactor } from '../internal/factors/factor-store.js';
import { REMOVED, type FactorSetup } from './options.js';
import { hashesIn, RECOVERY, withNewCodes } from './recovery-codes.js';
import type { ListedFactor, Outcome } from './result.js';
import { hasFactor, refusalOf, storeCodes, type Caller } from './rules.js';

const MAX_PASSES = 10;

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
  if (!(await storeCodes(setup, subject, held, fresh))) return { reason: 'factors_changed' };
  setup.emit('added', subject, RECOVERY, fresh.row.id);
  return { codes: fresh.codes };
}

/** The row stays until the sessions have ended, so that a call which failed can be repeated. */
export async function remove(setup: FactorSetup, caller: Caller, id: string): Promise<Outcome> {
  const [{ store }, { subject }] = [setup, caller];
  const held = await store.list(subject);
  const row = held.find((one) => one.id === id);
  if (row === undefined) return { reason: 'not_found' };
  const reason = await refusalOf(setup, caller, held);
  if (reason !== null) return { reason };

  const unusable =
    row.method === REMOVED
      ? row
      : { ...row, method: REMOVED, data: { was: row.method, name: row.data.name ?? null } };
  if (
    !(await store.replace(
      subject,
      held,
      held.map((one) => (one === row ? unusable : one)),
    ))
  )
    return { reason: 'factors_changed' };
  await endOtherSessions(setup, caller);
  if (await store.remove(subject, id)) setup.emit('removed', subject, setup.methodOf(row), id);
  return {};
}

/**
 * A session that switches tenants meanwhile lives on as a new one, so this looks again until it finds none that was raised. Any
 * other comes from a new login, which must not be able to hold a removal up.
 */
async function endOtherSessions({ sessions }: FactorSetup, { subject, handle }: Caller): Promise<void> {
  for (let pass = 0; pass < MAX_PASSES; pass++) {
    let mayHaveMissed = false;
    for await (const other of sessions.describeForSubject(subject)) {
      if (other.handle === handle) continue;
      await sessions.revokeByHandle(subject, other.handle, 'a second factor was removed');
      mayHaveMissed ||= pass === 0 || other.aal !== 'aal1';
    }
    if (!mayHaveMissed) return;
  }
  throw new Error('the subject’s sessions keep being replaced');
}

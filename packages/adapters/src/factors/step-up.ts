import type { FactorPayload, FactorVerifier, SubjectRef } from 'iam-contracts';
import { withMethod } from '../internal/factors/factor-method.js';
import type { EnrolledFactor } from '../internal/factors/factor-store.js';
import { begin, complete, type Answer } from './challenges.js';
import type { FactorSetup } from './options.js';
import { hashesIn, hashOf, hasUnusedCode, RECOVERY, withNewCodes } from './recovery-codes.js';
import type { Outcome } from './result.js';
import { write, type Caller } from './rules.js';

/** What one answer did. */
interface Use {
  row?: EnrolledFactor;
  codes?: readonly string[];
  isChecked?: boolean;
}

// A try fails only because another of the owner's requests has changed a row.
const MAX_TRIES = 20;

export async function beginStepUp(setup: FactorSetup, caller: Caller, method: string): Promise<Outcome> {
  const kind = setup.kinds.get(method);
  if (kind === undefined && method !== RECOVERY) return { reason: 'not_found' };
  const held = await setup.store.list(caller.subject);
  if (kind ? withMethod(held, kind.name).length === 0 : !hasUnusedCode(held))
    return { reason: 'not_enrolled' };
  return begin(
    setup.flowOf(method, kind?.factorWith(() => undefined) ?? recoveryFactor(setup, {})),
    caller,
    'aal2',
  );
}

export async function completeStepUp(setup: FactorSetup, caller: Caller, answer: Answer): Promise<Outcome> {
  const [{ subject }, { method }] = [caller, answer];
  const kind = setup.kinds.get(method);
  if (kind === undefined && method !== RECOVERY) return { reason: 'not_found' };
  const use: Use = {};
  const factor = kind?.factorWith((row) => (use.row = row)) ?? recoveryFactor(setup, use);
  const watched = 'verify' in factor ? { ...factor, verify: noting(factor, use) } : factor;
  const outcome = await complete(setup.flowOf(method, watched), caller, answer);

  // An answer that was not checked came to a lock that was already there.
  if (outcome.reason === 'locked' && use.isChecked === true) setup.emit('locked', subject, method, null);
  if (outcome.reason === null && use.row) {
    setup.emit('step_up', subject, method, use.row.id);
    if (kind) await setup.store.update(subject, { ...use.row, data: lastUse(setup) }).catch(setup.onError);
  }
  return { ...outcome, codes: use.codes ?? null };
}

function noting({ verify }: FactorVerifier, use: Use): FactorVerifier['verify'] {
  return (subject, payload) => ((use.isChecked = true), verify(subject, payload));
}

function lastUse({ clock }: FactorSetup): { lastUsedAt: string } {
  return { lastUsedAt: new Date(clock.now()).toISOString() };
}

function recoveryFactor(setup: FactorSetup, use: Use): FactorVerifier {
  return {
    unguessable: true,
    async verify(subject, payload) {
      await spendCode(setup, subject, payload, use);
      return use.row !== undefined;
    },
  };
}

/** Takes a code out of its row. The last one is replaced in the same write, so its user is never left with none. */
async function spendCode(
  setup: FactorSetup,
  subject: SubjectRef,
  payload: FactorPayload,
  use: Use,
): Promise<void> {
  const [{ store, emit }, hash] = [setup, hashOf(payload)];
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    const held = await store.list(subject);
    const row = held.find((one) => hash !== null && hashesIn(one).includes(hash));
    if (row === undefined) return;
    const spent = {
      ...row,
      data: { ...row.data, hashes: hashesIn(row).filter((one) => one !== hash), ...lastUse(setup) },
    };
    const next = held.map((one) => (one === row ? spent : one));
    const fresh = hasUnusedCode(next) ? null : withNewCodes(next, setup.clock.now());
    const isStored = await write(setup, subject, held, fresh?.next ?? next);
    if (isStored === false) continue;
    if (fresh) use.codes = fresh.codes;
    if (isStored === null) throw new Error('the store did not say whether the recovery code was spent');
    emit('code_used', subject, RECOVERY, row.id);
    if (fresh) emit('added', subject, RECOVERY, fresh.row.id);
    use.row = row;
    return;
  }
  throw new Error('the subject’s factors keep changing');
}

import { randomBytes } from 'node:crypto';
import {
  Aal,
  aalSatisfies,
  ContractError,
  isAal,
  StepUpChallenge,
  StepUpResult,
  SubjectRef,
  type FactorPayload,
  type FactorVerifier,
  type StepUpMethod,
  type StepUpProvider,
} from 'iam-contracts';
import { script, type RedisOptions } from './redis-sessions.js';

export interface RedisStepUpOptions extends RedisOptions {
  readonly verifier: FactorVerifier;
  readonly method?: StepUpMethod;
}

const LIFETIME = 5 * 60_000;
// For each challenge. Also limit how often a subject may ask for one, or a code can be guessed in time.
const MAX_ATTEMPTS = 5;

const ISSUE = `
  local key, id, subject, aal, expires_at = unpack(ARGV)
  if not level(id, subject) then return 0 end
  redis.call('HSET', key, 'session', id, 'subject', subject, 'aal', aal, 'expires_at', expires_at)
  return redis.call('PEXPIRE', key, ${2 * LIFETIME})`;

// The attempt is counted before it is judged, so guesses that race cannot pass the limit.
const ATTEMPT = `
  local row = redis.call('HMGET', ARGV[1], 'subject', 'expires_at')
  return row[1] and now < tonumber(row[2]) and redis.call('HINCRBY', ARGV[1], 'attempts', 1) <= ${MAX_ATTEMPTS} and row[1]`;

const SPEND = `
  local id, subject, required, expires_at = unpack(redis.call('HMGET', ARGV[1], 'session', 'subject', 'aal', 'expires_at'))
  local held = redis.call('DEL', ARGV[1]) == 1 and now < tonumber(expires_at) and level(id, subject)
  if not held or held >= required then return held end
  redis.call('HSET', session(id), 'aal', required)
  return required`;

export function redisStepUpProvider(options: RedisStepUpOptions): StepUpProvider {
  const { verifier, method = 'totp', maxAal = Aal.AAL2, clock = Date } = options;

  async function levelAfter(key: string, payload: FactorPayload): Promise<unknown> {
    const subject = await script(options, ATTEMPT, key);
    const verdict: unknown =
      typeof subject === 'string' && (await verifier.verify(SubjectRef.parse(subject), payload));
    return verdict === true && script(options, SPEND, key);
  }

  return {
    async require(subject, { requiredAal }, session) {
      if (!aalSatisfies(maxAal, requiredAal))
        throw new ContractError('unsupported', `${method} cannot prove ${requiredAal}`);
      const [id, expiresAt] = [randomBytes(32).toString('base64url'), clock.now() + LIFETIME];
      const issued = await script(
        options,
        ISSUE,
        `iam:challenge:${id}`,
        session.id,
        String(subject),
        requiredAal,
        expiresAt,
      );
      if (issued !== 1) throw new ContractError('invalid_value', 'expected a live session of the subject');
      return new StepUpChallenge({ id, method, expiresAt: new Date(expiresAt) });
    },
    async verify(challengeId, payload) {
      const aal = await levelAfter(`iam:challenge:${challengeId}`, payload).catch(() => null);
      return new StepUpResult(isAal(aal) ? { success: true, aal } : { success: false, aal: Aal.AAL1 });
    },
  };
}

import type {
  ChallengeFactor,
  FactorPayload,
  FactorVerifier,
  ReadonlyJsonObject,
  StepUpPurpose,
  SubjectRef,
} from '../contracts/index.js';
import { kindOf } from '../internal/errors/describe.js';
import { fromAdapter, refuse, ROOT, under } from '../internal/errors/refuse.js';
import { readAdapter } from '../internal/values/read-adapter.js';
import { readObject, readRecord } from '../internal/values/read-container.js';
import { readString } from '../internal/values/read-text.js';

/** Either kind of factor, with nothing that it says taken on trust. */
export interface Factor {
  readonly isUnguessable: boolean;
  /** `null` for a `FactorVerifier`, which sends nothing first. */
  readonly begin:
    | ((
        subject: SubjectRef,
        purpose: StepUpPurpose,
        timeoutMs: number,
      ) => Promise<{ options: ReadonlyJsonObject; state: string }>)
    | null;
  /** Returns whether the answer is right, or `null` if the factor failed. It never rejects. */
  readonly check: (
    subject: SubjectRef,
    payload: FactorPayload,
    state: string | null,
  ) => Promise<boolean | null>;
}

export function readFactor(
  given: FactorVerifier | ChallengeFactor,
  onError: (error: unknown) => void,
): Factor {
  const checkBy =
    (ask: (...args: Parameters<Factor['check']>) => Promise<unknown>): Factor['check'] =>
    async (...args) => {
      try {
        const verdict = await ask(...args);
        return fromAdapter('factor', readVerdict, verdict);
      } catch (error) {
        onError(error);
        return null;
      }
    };

  const isUnguessable = (given as Partial<FactorVerifier> | null | undefined)?.unguessable === true;
  if (!hasChallenges(given)) {
    const verifier = readAdapter(given, 'verify', 'factor');
    return {
      isUnguessable,
      begin: null,
      check: checkBy((subject, payload) => verifier.verify(subject, payload)),
    };
  }
  const factor = readAdapter(given, ['begin', 'finish'], 'factor');
  return {
    isUnguessable,
    begin: async (...args) => fromAdapter('factor', readBegun, await factor.begin(...args)),
    // A challenge with no state was issued over a verifier, under the same method.
    check: checkBy(
      async (subject, payload, state) => state !== null && factor.finish(subject, payload, state),
    ),
  };
}

/** Half of a `ChallengeFactor` is a mistake, and must not quietly fall back to an answer that is bound to nothing. */
function hasChallenges(factor: unknown): factor is ChallengeFactor {
  const { begin, finish } = (factor ?? {}) as Partial<ChallengeFactor>;
  return begin !== undefined || finish !== undefined;
}

/** The message shows only the kind of a wrong verdict, since it might be the secret. */
function readVerdict(verdict: unknown): boolean {
  return typeof verdict === 'boolean' ? verdict : refuse(ROOT, 'true or false', kindOf(verdict));
}

function readBegun(begun: unknown): { options: ReadonlyJsonObject; state: string } {
  const { options, state } = readRecord(begun, ROOT);
  return { options: under('options', asJson, options), state: readString(state, 'state') };
}

/** WebAuthn libraries leave members `undefined`, which JSON drops and a value would refuse. */
function asJson(options: unknown): ReadonlyJsonObject {
  const [json] = JSON.parse(JSON.stringify([options])) as unknown[];
  return readObject(json, ROOT) as ReadonlyJsonObject;
}

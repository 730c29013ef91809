import { readSubject } from '../common/readers.js';
import { ContractError, SubjectRef, type ChallengeFactor, type FactorPayload } from '../contracts/index.js';
import { refuse } from '../internal/errors/refuse.js';
import { readString } from '../internal/values/read-text.js';
import { addEach, readSeed } from './seed.js';

/**
 * A `ChallengeFactor` for tests. As with a passkey, the subject's device answers the `challenge` in the
 * options.
 *
 * @sealed
 */
export class MemoryChallengeFactor implements ChallengeFactor {
  /** Starts a challenge, whose options are `{ challenge }`. */
  readonly begin: ChallengeFactor['begin'];
  /** Checks a `{ signature }`. */
  readonly finish: ChallengeFactor['finish'];
  /** Enrols the subject with a new device. */
  readonly enrol: (subject: SubjectRef) => void;
  /** Returns the answer that the subject's device would give to a challenge's `options`. */
  readonly prove: (subject: SubjectRef, options: object | null) => { readonly signature: string };

  /** Nobody is enrolled at first, unless `enrolled` names them. */
  constructor(options: { readonly enrolled?: readonly SubjectRef[] | undefined } = {}) {
    const { enrolled } = readSeed(options, ['enrolled']);
    const keys = new Map<string, string>();

    function keyOf(subject: SubjectRef): string {
      const key = keys.get(String(subject));
      if (key === undefined) throw new ContractError('unsupported', `${String(subject)} is not enrolled`);
      return key;
    }

    this.enrol = (subject) => {
      const name = String(readSubject(subject, 'subject'));
      keys.set(name, keys.get(name) ?? `key_${crypto.randomUUID()}`);
    };
    this.begin = async (subject) => {
      const challenge = crypto.randomUUID();
      return { options: { challenge }, state: `${keyOf(subject)}.${challenge}` };
    };
    this.prove = (subject, given) => {
      const { challenge } = (given ??
        refuse('options', 'the options of a challenge', 'null')) as FactorPayload;
      return { signature: `${keyOf(subject)}.${readString(challenge, ['options', 'challenge'])}` };
    };
    this.finish = async (subject, payload: FactorPayload | null | undefined, state) =>
      payload?.signature === state && state.split('.')[0] === keys.get(String(subject));
    addEach(enrolled, 'enrolled', this.enrol);
  }
}

import { readSubject } from '../common/readers.js';
import { SubjectRef, type Clock } from '../contracts/index.js';
import { DelegationGrant, type DelegationGrantStore } from '../delegation/index.js';
import { refuse } from '../internal/errors/refuse.js';
import { readValue } from '../internal/values/read-scalar.js';
import { readString } from '../internal/values/read-text.js';
import { readSeed } from './seed.js';

/**
 * A `DelegationGrantStore` for tests.
 *
 * @sealed
 */
export class MemoryDelegationGrantStore implements DelegationGrantStore {
  /** Stores a new grant. */
  readonly create: DelegationGrantStore['create'];
  /** Returns a grant, or `null`. */
  readonly find: DelegationGrantStore['find'];
  /** Yields all of a user's grants. */
  readonly listFor: DelegationGrantStore['listFor'];
  /** Yields the usable grants from a user to an agent. */
  readonly listActive: DelegationGrantStore['listActive'];
  /** Revokes a grant. */
  readonly revoke: DelegationGrantStore['revoke'];
  /** Makes the store fail from now on. */
  readonly breakBackend: () => void;

  /** Uses the system clock unless you pass another. */
  constructor(options: { readonly clock?: Clock | undefined } = {}) {
    const { clock = Date } = readSeed(options, ['clock']);
    const grants = new Map<string, DelegationGrant>();
    let broken = false;

    function store(): Map<string, DelegationGrant> {
      if (broken) throw new Error('the grant store is down');
      return grants;
    }

    function grantsOf(user: SubjectRef): DelegationGrant[] {
      readSubject(user, 'user');
      return [...store().values()].filter((grant) => grant.user.equals(user));
    }

    this.create = async (grant) => {
      const { id } = readValue(DelegationGrant, grant, 'grant');
      if (store().has(id)) refuse('id', 'a new id', 'one that is in use');
      grants.set(id, grant);
    };
    this.find = async (id) => store().get(readString(id, 'id')) ?? null;
    this.listFor = async function* (user) {
      yield* grantsOf(user);
    };
    this.listActive = async function* (user, agent) {
      readSubject(agent, 'agent');
      yield* grantsOf(user).filter(
        (grant) => grant.agent.equals(agent) && grant.isUsableAt(new Date(clock.now())),
      );
    };
    this.revoke = async (id, by) => {
      const revocation = { revokedAt: new Date(clock.now()), revokedBy: readSubject(by, 'by') };
      const grant = store().get(readString(id, 'id'));
      if (grant !== undefined && grant.status !== 'revoked')
        grants.set(id, new DelegationGrant({ ...grant, ...revocation, status: 'revoked' }));
    };
    this.breakBackend = () => {
      broken = true;
    };
  }
}

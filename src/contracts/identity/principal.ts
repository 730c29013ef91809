import type { Aal } from '../assurance/aal.js';
import type { DelegationChain } from '../authorization/delegation-chain.js';
import type { SubjectRef } from '../support/subject-ref.js';

/**
 * Who is calling, whether they sent a cookie or an access token. `iam-contracts/guard` creates one from either.
 * Every member is required, so that none can be lost, and a spread copies them all.
 */
export interface Principal {
  /** The user or the service. */
  readonly subject: SubjectRef;
  /** The tenant that the credential is bound to, or `null` if it is bound to none. */
  readonly organizationId: string | null;
  /** The highest AAL that the subject has proven, however long ago. */
  readonly aal: Aal;
  /** Returns the highest AAL that was proven at or after `time`, or AAL1 if there is none. */
  readonly aalSince: (time: Date) => Aal;
  /** The values of OpenID Connect's `acr` claim that a step-up may ask for at each level. */
  readonly acrValues: { readonly aal2: readonly string[]; readonly aal3: readonly string[] };
  /** The scopes that limit the credential. `null` is no limit, as for a session. An empty array allows nothing. */
  readonly scopes: readonly string[] | null;
  /** Who is acting for the subject, or `null` if the subject is calling. */
  readonly delegation: DelegationChain | null;
}

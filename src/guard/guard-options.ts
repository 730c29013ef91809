import type {
  AuthorizationEngine,
  BatchAuthorizationEngine,
  Clock,
  Decision,
  DecisionQuery,
  DelegatedAuthorizationEngine,
  DelegationChain,
  FilteringAuthorizationEngine,
  PermittedIds,
} from '../contracts/index.js';
import { readListener, readOnError } from '../internal/errors/on-error.js';
import { readOptions } from '../internal/values/fields.js';
import { readAdapter } from '../internal/values/read-adapter.js';
import { optional } from '../internal/values/read-scalar.js';
import { readScopesFor } from '../internal/values/read-scopes-for.js';
import { challenge, readRealm, readUrl } from './challenge.js';
import { readMaxAge } from './requirement.js';
import type { VerdictRecord } from './verdict-record.js';

/** The options of {@link createGuard}. */
export interface CreateGuardOptions {
  /** Makes the decisions. The guard needs only its `check`, and uses its members for lists and agents if it has them. */
  readonly engine: Pick<AuthorizationEngine, 'check'> &
    Partial<BatchAuthorizationEngine & DelegatedAuthorizationEngine & FilteringAuthorizationEngine> & {
      readonly checkAllDelegated?: (
        queries: readonly DecisionQuery[],
        chain: DelegationChain,
      ) => Promise<readonly Decision[]>;
      readonly permittedIdsDelegated?: (
        query: DecisionQuery,
        chain: DelegationChain,
        resourceType: string,
      ) => Promise<PermittedIds>;
    };
  /** The `realm` of the header `WWW-Authenticate`. Default: `api`. */
  readonly realm?: string | null | undefined;
  /** The URL of your protected resource metadata (RFC 9728), which every challenge then names. MCP clients need it. */
  readonly resourceMetadata?: string | null | undefined;
  /** The seconds for which a proven AAL counts. It is an integer from 1, or `Infinity`. Default: 300. */
  readonly maxStepUpAge?: number | null;
  /** Returns the scopes of which any one covers a permission. By default, that is the permission itself. */
  readonly scopesFor?: ((permission: string) => readonly string[]) | null | undefined;
  /** Default: the system clock. */
  readonly clock?: Clock | null | undefined;
  /** Called once for each requirement, for your audit log. It is not awaited, and cannot change the verdict. */
  readonly onVerdict?: ((record: VerdictRecord) => unknown) | null | undefined;
  /**
   * Called with the cause when a verdict is `unavailable`, once for each call of the guard, and with what `onVerdict`
   * throws. It cannot change the verdict. By default, the error's name and code are logged.
   */
  readonly onError?: ((error: unknown) => unknown) | null | undefined;
}

/** The options, checked and with their defaults. */
export interface GuardSetup {
  readonly engine: CreateGuardOptions['engine'];
  /** How each `WWW-Authenticate` header starts. */
  readonly bearer: string;
  readonly maxStepUpAge: number;
  readonly scopesFor: (permission: string) => readonly string[];
  readonly clock: Clock;
  readonly onVerdict: ((record: VerdictRecord) => void) | null;
  readonly onError: (error: unknown) => void;
}

const OPTIONS = [
  'engine',
  'realm',
  'resourceMetadata',
  'maxStepUpAge',
  'scopesFor',
  'clock',
  'onVerdict',
  'onError',
];

export function readSetup(options: CreateGuardOptions): GuardSetup {
  const fields = readOptions(options, OPTIONS, ['maxStepUpAge']) as Partial<CreateGuardOptions>;
  const onError = readOnError(fields.onError);
  return {
    engine: readAdapter(options.engine, 'check', 'engine'),
    bearer: challenge(`Bearer realm="${readRealm(fields.realm ?? 'api', 'realm')}"`, {
      resource_metadata: [optional(readUrl, fields.resourceMetadata, 'resourceMetadata') ?? ''],
    }),
    maxStepUpAge: readMaxAge(fields.maxStepUpAge ?? 300, 'maxStepUpAge'),
    scopesFor: readScopesFor(fields.scopesFor),
    clock: readAdapter(fields.clock ?? Date, 'now', 'clock'),
    onVerdict: optional(
      (listener) => readListener(listener, 'onVerdict', onError),
      fields.onVerdict,
      'onVerdict',
    ),
    onError,
  };
}

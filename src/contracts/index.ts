/**
 * The value objects, enums and interfaces that the packages of an IAM platform share.
 *
 * @packageDocumentation
 */

export {
  ContractError,
  type ContractErrorCode,
  type ContractErrorOptions,
  type ContractErrorReason,
  type ContractIssue,
} from '../internal/errors/contract-error.js';
export type { ReadonlyJsonObject, ReadonlyJsonValue } from '../internal/values/json.js';
export type { ContractSchema } from '../internal/values/schema.js';

export type { Clock } from './support/clock.js';
export { ResourceRef, type ResourceRefJSON } from './support/resource-ref.js';
export { SubjectRef, type SubjectRefJSON, type SubjectType } from './support/subject-ref.js';

export type { Principal } from './identity/principal.js';
export type { RotatingSessionStore } from './identity/rotating-session-store.js';
export { SessionInfo, type SessionInfoJSON, type SessionInfoOptions } from './identity/session-info.js';
export { SessionMeta, type SessionMetaJSON, type SessionMetaOptions } from './identity/session-meta.js';
export { SessionRef } from './identity/session-ref.js';
export type { SessionRegistry } from './identity/session-registry.js';

export { Aal, aalFromString, aalRank, aalSatisfies, isAal } from './assurance/aal.js';
export type { AssuranceProvider } from './assurance/assurance-provider.js';
export type { ChallengeFactor } from './assurance/challenge-factor.js';
export type { FactorPayload, FactorVerifier } from './assurance/factor-verifier.js';
export {
  StepUpChallenge,
  type StepUpChallengeJSON,
  type StepUpChallengeOptions,
  type StepUpMethod,
} from './assurance/step-up-challenge.js';
export type { StepUpAnswer, StepUpProvider } from './assurance/step-up-provider.js';
export {
  StepUpPurpose,
  type StepUpPurposeJSON,
  type StepUpPurposeOptions,
} from './assurance/step-up-purpose.js';
export {
  StepUpResult,
  type StepUpReason,
  type StepUpResultJSON,
  type StepUpResultOptions,
} from './assurance/step-up-result.js';

export type { AuthorizationEngine, ListOptions } from './authorization/authorization-engine.js';
export type { BatchAuthorizationEngine } from './authorization/batch-authorization-engine.js';
export {
  DecisionQuery,
  type DecisionQueryJSON,
  type DecisionQueryOptions,
} from './authorization/decision-query.js';
export type { QueryProperties } from './authorization/query-properties.js';
export {
  Decision,
  type DecisionJSON,
  type DecisionMatch,
  type DecisionOptions,
  type DecisionOutcome,
} from './authorization/decision.js';
export type { DelegatedAuthorizationEngine } from './authorization/delegated-authorization-engine.js';
export {
  DelegationChain,
  type DelegationChainJSON,
  type DelegationChainOptions,
} from './authorization/delegation-chain.js';
export type {
  FilteringAuthorizationEngine,
  PermittedIds,
} from './authorization/filtering-authorization-engine.js';

export {
  FeatureContext,
  type FeatureContextJSON,
  type FeatureContextOptions,
} from './governance/feature-context.js';
export type { FeatureEvaluation, FeatureGate, FeatureRequest } from './governance/feature-gate.js';
export { FeatureKey, isFeatureKey } from './governance/feature-key.js';
export type { FeatureScope } from './governance/feature-scope.js';
export { isScopeLevel, ScopeLevel } from './governance/scope-level.js';

export type { DataKey, KeyProvider, WrappedKey } from './crypto/key-provider.js';
export type { EncryptedSecret, SecretCipher } from './crypto/secret-cipher.js';
export type { PublicJwk, TokenClaims, TokenSigner } from './crypto/token-signer.js';

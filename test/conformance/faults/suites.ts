import { assurance } from './assurance.js';
import { batches } from './batch.js';
import { challengeFactors } from './challenge-factor.js';
import { challengeStores } from './challenge-store.js';
import { ciphers, keys } from './crypto.js';
import { delegatedEngines } from './delegated-engine.js';
import { agentRegistries, grantStores } from './delegation-stores.js';
import { engines } from './engine.js';
import { factors } from './factors.js';
import { gates } from './feature-gate.js';
import { features } from './features.js';
import { filters } from './filtering.js';
import { rotatingStores } from './rotating-store.js';
import { sessionStores } from './session-store.js';
import { sessions } from './sessions.js';
import { signers } from './signers.js';
import { sources } from './source.js';
import { stepUp } from './step-up.js';
import { stores } from './store.js';
import { syncStores } from './sync-store.js';

/** The faulty adapter of each suite. */
export const SUITES = {
  sessions,
  sessionStores,
  rotatingStores,
  assurance,
  stepUp,
  factors,
  challengeFactors,
  challengeStores,
  engines,
  batches,
  filters,
  agentRegistries,
  grantStores,
  delegatedEngines,
  features,
  gates,
  keys,
  ciphers,
  signers,
  sources,
  stores,
  syncStores,
};

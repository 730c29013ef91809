/**
 * Verifies the access tokens of an identity provider, and signs your own. It needs the package `jose`.
 *
 * @packageDocumentation
 */

import { assertPeer } from '../internal/peers.js';

assertPeer('jose');

export type { SigningKeyStore } from './key-store.js';
export { joseSigner, type JoseOptions, type JoseSigner } from './signer.js';
export { auth0Issuer } from './presets/auth0.js';
export { entraIdIssuer, type EntraIdOptions } from './presets/entra-id.js';
export { keycloakIssuer } from './presets/keycloak.js';
export { laravelIamIssuer } from './presets/laravel-iam.js';
export { oktaIssuer } from './presets/okta.js';
export type { IssuerOptions, TenantIssuerOptions } from './presets/preset.js';
export { standardIssuer } from './presets/standard.js';
export type { TokenIssuer } from './token-issuer.js';
export { tokenVerifier } from './verifier.js';

import { createServer } from 'node:http';
import { exportJWK, generateKeyPair, jwtVerify } from 'jose';
import Provider from 'oidc-provider';
import * as client from 'openid-client';
import { listen } from './http.js';

export const API = 'https://shop.example/api';
// The browser below stops at this address, and never requests it.
const CALLBACK = 'https://shop.example/callback';
const EXCHANGE = 'urn:ietf:params:oauth:grant-type:token-exchange';
const ACCESS_TOKEN = 'urn:ietf:params:oauth:token-type:access_token';

/** Returns a provider with a new signing key. */
async function providerAt(url: string, scopes: readonly string[]) {
  const { privateKey, publicKey } = await generateKeyPair('RS256', { extractable: true });
  const resourceServer = { scope: scopes.join(' '), accessTokenFormat: 'jwt' } as const;
  const provider = new Provider(url, {
    clients: [
      { client_id: 'web', client_secret: 'secret', redirect_uris: [CALLBACK] },
      { client_id: 'mailer', client_secret: 'secret', grant_types: [EXCHANGE], response_types: [] },
    ],
    jwks: { keys: [await exportJWK(privateKey)] },
    cookies: { keys: [crypto.randomUUID()] },
    acrValues: ['pwd', 'mfa'],
    findAccount: (_, accountId) => ({ accountId, claims: () => ({ sub: accountId }) }),
    ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
    features: {
      devInteractions: { enabled: false },
      resourceIndicators: {
        enabled: true,
        defaultResource: () => API,
        useGrantedResource: () => true,
        getResourceServerInfo: () => resourceServer,
      },
    },
    extraTokenClaims({ oidc }) {
      if (oidc.params?.grant_type === EXCHANGE)
        return {
          act: { sub: `agent:${oidc.client!.clientId}` },
          pds_dgr: oidc.params.delegation_grant_id,
          org_id: 'acme',
        };
      const code = oidc.entities.AuthorizationCode;
      return { acr: code?.acr, auth_time: code?.authTime, org_id: 'acme' };
    },
  });

  // The token exchange of RFC 8693 is a custom grant type in this provider. It keeps all of the user's scopes.
  provider.registerGrantType(
    EXCHANGE,
    async (context: any) => {
      const { params, client } = context.oidc;
      const { payload } = await jwtVerify(params.subject_token, publicKey, {
        issuer: url,
        audience: API,
        typ: 'at+jwt',
      });
      const token = new provider.AccessToken({
        accountId: payload.sub,
        client,
        gty: EXCHANGE,
        scope: payload.scope,
        resourceServer: new (provider as any).ResourceServer(API, resourceServer),
      } as any);
      context.body = {
        access_token: await token.save(),
        issued_token_type: ACCESS_TOKEN,
        token_type: 'Bearer',
      };
    },
    ['subject_token', 'subject_token_type', 'delegation_grant_id'],
  );

  return provider;
}

/** Starts `oidc-provider` with a web client, an agent, and one user, who proves whichever level a login asks for first. */
export async function startOpenIdProvider(scopes: readonly string[]) {
  const server = createServer();
  const { url, stop } = await listen(server);
  let provider = await providerAt(url, scopes);
  /** `rotate` replaces the signing key, as a restart with another does. The other two are about the URL of the keys. */
  const keys = { isDown: false, requests: 0, rotate: async () => (provider = await providerAt(url, scopes)) };
  server.on('request', (request, response) => {
    if (request.url === '/jwks') keys.requests++;
    if (request.url === '/jwks' && keys.isDown) return void response.writeHead(502).end();
    if (!request.url!.startsWith('/interaction/')) return void provider.callback()(request, response);
    void provider.interactionDetails(request, response).then(async ({ params, prompt }) => {
      const grant = new provider.Grant({ accountId: '7', clientId: 'web' });
      grant.addOIDCScope('openid');
      grant.addResourceScope(API, params.scope as string);
      const [acr = 'pwd'] = (params.acr_values as string | undefined)?.split(' ') ?? [];
      await provider.interactionFinished(request, response, {
        ...(prompt.name === 'login' && { login: { accountId: '7', acr } }),
        consent: { grantId: await grant.save() },
      });
    });
  });

  const discover = (clientId: string) =>
    client.discovery(new URL(url), clientId, undefined, client.ClientSecretBasic('secret'), {
      // eslint-disable-next-line @typescript-eslint/no-deprecated -- it is marked so only to stand out, and this is loopback
      execute: [client.allowInsecureRequests],
    });
  const config = await discover('web');

  /** The agent exchanges a user's access token for one with which it acts for that user. */
  async function exchange(subject_token: string, delegation_grant_id: string) {
    const parameters = { subject_token, subject_token_type: ACCESS_TOKEN, delegation_grant_id };
    return (await client.genericGrantRequest(await discover('mailer'), EXCHANGE, parameters)).access_token;
  }

  /** A browser with its own cookies. It returns a function that runs the authorization code flow. */
  function browser() {
    const cookies = new Map<string, string>();
    return async (parameters: Record<string, string>) => {
      const pkceCodeVerifier = client.randomPKCECodeVerifier();
      const code_challenge = await client.calculatePKCECodeChallenge(pkceCodeVerifier);
      let next = client.buildAuthorizationUrl(config, {
        redirect_uri: CALLBACK,
        code_challenge,
        code_challenge_method: 'S256',
        ...parameters,
      });
      while (next.origin === url) {
        const response = await fetch(next, {
          redirect: 'manual',
          headers: { cookie: [...cookies.values()].join('; ') },
        });
        for (const cookie of response.headers.getSetCookie())
          cookies.set(cookie.split('=')[0]!, cookie.split(';')[0]!);
        const location = response.headers.get('location');
        if (location === null)
          throw new Error(`the provider answered ${response.status}: ${await response.text()}`);
        next = new URL(location, url);
      }
      return client.authorizationCodeGrant(config, next, { pkceCodeVerifier });
    };
  }

  return { issuer: url, jwksUrl: config.serverMetadata().jwks_uri!, browser, exchange, keys, stop };
}

import { readFileSync } from 'node:fs';
import { ContractError } from 'iam-contracts';
import { principalFromClaims } from 'iam-contracts/guard';
import { describe, expect, test } from 'vitest';
import { extract } from './manual.js';

const folder = extract('issuers');
const { tokenClaims } = JSON.parse(readFileSync('../../test/fixtures/vectors/laravel-iam-http.json', 'utf8'));
const recorded = (name: string) => tokenClaims[name].claims;
const acme = { acme: { id: 'org_1' } };

/** Claims, and the subject, tenant, level and scopes that they give. `null` means that they are invalid. */
const CASES: Record<string, [claims: object, principal: string | null][]> = {
  'laravel-iam': [
    [recorded('access'), 'user:7 org_1 aal1 [openid]'],
    [recorded('refreshed_access'), 'user:7 org_1 aal1 [openid]'],
    [recorded('client'), 'service_account:cli_acme org_1 aal1 []'],
    [recorded('id'), 'user:7 null aal1 []'],
    [{ ...recorded('access'), org: 'unknown' }, null],
  ],
  // We wrote the claims below from each issuer's documentation.
  keycloak: [
    [
      { typ: 'Bearer', sub: 'u1', azp: 'web', acr: '2', scope: 'openid view', organization: acme },
      'user:u1 org_1 aal2 [openid,view]',
    ],
    [
      { typ: 'Bearer', sub: 'u2', client_id: 'billing', acr: '1', scope: 'view' },
      'service_account:billing null aal1 [view]',
    ],
    [{ typ: 'ID', sub: 'u1', organization: acme }, null],
    [{ sub: 'u1' }, null],
    [{ sub: 'u1', organization: ['acme'] }, null],
    [{ sub: 'u1', organization: { ...acme, globex: { id: 'org_2' } } }, null],
  ],
  'entra-id': [
    [{ oid: 'o1', sub: 's', tid: 't1', scp: 'view edit', roles: ['admin'] }, 'user:o1 t1 aal1 [view,edit]'],
    [{ idtyp: 'app', oid: 'o2', tid: 't1', roles: ['view'] }, 'service_account:o2 t1 aal1 [view]'],
    [{ oid: 'o1', tid: 't1', nonce: 'n', roles: ['view'] }, 'user:o1 t1 aal1 []'],
    [{ oid: 'o1', tid: 't1', client_id: 'c', scp: null }, 'user:o1 t1 aal1 []'],
    [{ oid: 'o1', tid: null, scp: 'view' }, null],
  ],
  okta: [
    [
      {
        sub: 'ada@example.test',
        uid: '00u1',
        cid: '0oa1',
        org_id: 'org_1',
        scp: ['view'],
        acr: 'urn:okta:loa:2fa:any',
      },
      'user:00u1 org_1 aal2 [view]',
    ],
    [
      { uid: '00u1', cid: '0oa1', org_id: 'org_1', acr: 'urn:okta:loa:2fa:any:ifpossible' },
      'user:00u1 org_1 aal1 []',
    ],
    [{ sub: '0oa2', cid: '0oa2', org_id: 'org_1', scp: ['view'] }, 'service_account:0oa2 org_1 aal1 [view]'],
    [{ sub: '00u1', org_id: 'org_1', at_hash: 'a' }, null],
  ],
  auth0: [
    [{ sub: 'auth0|1', azp: 'c1', org_id: 'org_1', scope: 'view' }, 'user:auth0|1 org_1 aal1 [view]'],
    [
      { sub: 'c2@clients', azp: 'c2', org_id: 'org_1', scope: 'view' },
      'service_account:c2 org_1 aal1 [view]',
    ],
    [{ sub: 'c2@clients', client_id: 'c2', org_id: 'org_1' }, 'service_account:c2 org_1 aal1 []'],
    [{ sub: 'auth0|c2@clients', azp: 'c2', org_id: 'org_1' }, 'user:auth0|c2@clients org_1 aal1 []'],
    [{ sub: 'auth0|1', azp: 'c1', scope: 'view' }, null],
    [{ sub: 'auth0|1', azp: 'c1', org_id: null }, null],
  ],
};

describe.each(Object.entries(CASES))('the recipe for %s', async (name, cases) => {
  const recipe = await import(`${folder}/${name}.ts`);
  const options = recipe.claims ?? recipe.claimsOf(new Map([['acme', 'org_1']]));

  test.each(cases)('reads case %#', (claims: any, expected) => {
    function read() {
      const { subject, organizationId, aal, scopes } = principalFromClaims(claims, options);
      return `${String(subject)} ${organizationId} ${aal} [${scopes?.join()}]`;
    }
    if (expected === null) expect(read).toThrow(ContractError);
    else expect(read()).toBe(expected);
  });
});

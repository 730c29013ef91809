import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import fc from 'fast-check';
import { manifestSchema, parseManifest } from 'iam-contracts/manifest';
import { expect, test } from 'vitest';
import { isDeeplyFrozen, refusal, refusedPaths } from '../support/refusal.js';
import { runs } from '../support/seed.js';
import { vectors } from '../support/vectors.js';

const SMALLEST = { schema: 'laravel-iam.manifest.v2', app: { key: 'a', name: 'A' } };
const full = (): any => ({
  $schema: './manifest.schema.json',
  schema: 'laravel-iam.manifest.v2',
  app: { key: 'shop', name: 'Shop', type: 'spa', risk_level: 'medium', owner: { team: [] } },
  auth: {
    client_type: 'public',
    token_endpoint_auth_method: 'none',
    redirect_uris: ['https://shop.example/cb'],
    jwks: { keys: [{ kty: 'EC' }] },
    auto_rotate: true,
    rotate_interval_days: 1,
  },
  permissions: [
    { key: 'orders.view', risk: 'critical', resource: 'orders', action: 'view', requires_step_up: true },
    { key: 'b' },
  ],
  roles: [
    {
      key: 'clerk',
      permissions: ['orders.view'],
      label: 'Clerk',
      is_privileged: false,
      self_requestable: true,
      request: { days: 3 },
    },
  ],
});
const accepts = (document: unknown) => manifestSchema['~standard'].validate(document).issues === undefined;
const ajvAccepts = new Ajv({ strict: true }).compile(
  JSON.parse(readFileSync('manifest.schema.json', 'utf8')),
);

function changed(path: string, value: unknown) {
  const document = full();
  const keys = path.split('.');
  const last = keys.pop()!;
  keys.reduce((part, key) => part[key], document)[last] = value;
  return document;
}

test.each(vectors('manifest-validation'))(
  '$case: accepted is $accept',
  ({ document, accept, php_accepts }) => {
    expect([accepts(document), accepts(JSON.stringify(document))]).toEqual([accept, accept]);
    expect(accept && !php_accepts).toBe(false);
  },
);

test('gives a deeply frozen copy with every field, and leaves the input alone', () => {
  const input = full();
  const manifest = parseManifest(input);
  expect(manifest).toStrictEqual(full());
  expect([
    isDeeplyFrozen(manifest),
    Object.isFrozen(input.app.owner),
    Object.isFrozen(input.permissions),
  ]).toEqual([true, false, false]);
  expect(manifestSchema['~standard'].validate(input)).toEqual({ value: manifest });
});

test('fills in the two lists and nothing else, and keeps nulls', () => {
  expect(parseManifest({ ...SMALLEST, auth: null, roles: null, x: undefined })).toStrictEqual({
    ...SMALLEST,
    auth: null,
    permissions: [],
    roles: [],
  });
  const nulls = {
    ...SMALLEST,
    permissions: [{ key: 'p', risk: null }],
    roles: [{ key: 'r', permissions: null }],
  };
  expect(parseManifest(nulls)).toStrictEqual(nulls);
});

test('reads the shapes of PHP where a field has a type, and nowhere else', () => {
  const x = { list: { 0: 'a' }, map: [] };
  const roles = { 3: { key: 'r', permissions: { 1: 'p' }, request: [], x } };
  expect(
    parseManifest({ roles, ...SMALLEST, auth: { jwks: [] }, permissions: { 2: { key: 'p' } } }),
  ).toStrictEqual({
    ...SMALLEST,
    auth: { jwks: {} },
    permissions: [{ key: 'p' }],
    roles: [{ key: 'r', permissions: ['p'], request: {}, x }],
  });
  expect(refusal(() => parseManifest({ ...SMALLEST, permissions: { 7: 1 } })).issues[0]!.path).toEqual([
    'permissions',
    7,
  ]);
});

test('__proto__ is an ordinary field', () => {
  const text =
    '{"__proto__":{"roles":1},"schema":"laravel-iam.manifest.v2","app":{"key":"a","name":"A","__proto__":{"type":1}},"permissions":[],"roles":[]}';
  expect(JSON.stringify(parseManifest(text))).toBe(text);
});

test('reports every fault at once, each with its place and a suggestion', () => {
  const { message } = refusal(() =>
    parseManifest({
      schema: 'laravel-iam.manifest.v1',
      app: { key: 'Shop', nmae: 'Shop', type: 'servcie' },
      permissions: [
        { key: 'orders.view', risk: 'High', requiresStepUp: true },
        { key: 'orders.view', risk: 'severe' },
        {},
        { key: '? ?' },
      ],
      roles: [{ key: 'clerk', permissions: ['orders.veiw', 'other', '? ?'] }],
    }),
  );
  expect(message.split('\n')).toEqual([
    'schema: expected laravel-iam.manifest.v2, got "laravel-iam.manifest.v1"; did you mean "laravel-iam.manifest.v2"?',
    'app.key: expected a key (a lower-case letter, then a-z, 0-9, _, . or -), got "Shop"; did you mean "shop"?',
    'app.type: expected one of laravel, spa, mobile, service, got "servcie"; did you mean "service"?',
    'app.name: expected this required field, got "nmae"; did you mean "name"?',
    'permissions.0.risk: expected one of low, medium, high, critical, got "High"; did you mean "high"?',
    'permissions.0.requiresStepUp: expected the key requires_step_up, got "requiresStepUp"',
    'permissions.1.key: expected a unique key, got a duplicate "orders.view"',
    'permissions.1.risk: expected one of low, medium, high, critical, got "severe"',
    'permissions.2.key: expected this required field, got nothing',
    'permissions.3.key: expected a key (a lower-case letter, then a-z, 0-9, _, . or -), got "? ?"',
    'roles.0.permissions.0: expected a declared permission, got "orders.veiw"; did you mean "orders.view"?',
    'roles.0.permissions.1: expected a declared permission, got "other"',
  ]);
});

test('stops at 100 faults', () => {
  for (const count of [99, 100, 500]) {
    const { code, issues } = refusal(() =>
      parseManifest({ ...SMALLEST, permissions: Array(count).fill({ key: 1 }) }),
    );
    expect([code, issues.length]).toEqual(['invalid_value', Math.min(count, 100)]);
  }
});

test('a key has at most 255 characters', () => {
  expect(accepts(changed('app.key', 'k'.repeat(255)))).toBe(true);
  expect(refusal(() => parseManifest(changed('app.key', 'k'.repeat(256)))).code).toBe('limit_exceeded');
});

test.each<[string, unknown]>([
  ['app.name', ''],
  ['app.name', 'a\uD800'],
  ['app.type', null],
  ['app.owner', '\uDC00'],
  ['app.\uDC00', 1],
  ['app.owner', new Date()],
  ['auth.rotate_interval_days', 0],
  ['auth.rotate_interval_days', '90'],
  ['auth.jwks', [1]],
])('%j cannot be %j', (path, value) => {
  expect(refusedPaths(() => parseManifest(changed(path, value)))).toEqual([path]);
});

const URIS = {
  good: [
    'https://a.example',
    'HTTPS://A.example:65535/cb?x#y',
    'https://u:p@a.example/',
    'https://[2001:db8::1]:/',
    'https://bücher.example',
    'http://localhost',
    'HTTP://LocalHost:8000/cb',
    'http://127.0.0.1?x',
    'http://[::1]/',
  ],
  bad: [
    'https://',
    'https:///cb',
    'https://:80',
    'https://a.example:65536',
    'https://a.example:x',
    'https://a.example/*',
    'https://a.example/a b',
    'https://a.example\n',
    'https://a.example/\0',
    'httpſ://a.example',
    'xhttps://a.example',
    'app://cb',
    'ftp://localhost',
    'http://localhost.evil.example',
    'http://evil.localhost',
    'http://localhost@evil.example',
    'http://localhost:80@evil.example',
    'http://evil.example\\@localhost',
    'http://evil.example#@localhost',
    'http://127.1',
    'http://127.0.0.2',
    'http://[0::1]',
    '',
  ],
};

test.each([...URIS.good, ...URIS.bad])(
  'the redirect URI %j gets the same verdict from us and from the schema',
  (uri) => {
    const document = changed('auth.redirect_uris.0', uri);
    expect([accepts(document), ajvAccepts(document)]).toEqual(Array(2).fill(URIS.good.includes(uri)));
  },
);

test('Ajv with our JSON Schema agrees on any one field of a canonical document', () => {
  const paths = (value: any, prefix: string): string[] =>
    Object.keys(typeof value === 'object' ? value : {}).flatMap((key) => [
      prefix + key,
      ...paths(value[key], `${prefix}${key}.`),
    ]);
  const camel = (path: string) => path.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
  const words =
    'low medium high critical laravel spa mobile service confidential public client_secret_basic client_secret_post private_key_jwt none';
  const values = [
    undefined,
    null,
    true,
    0,
    1,
    1.5,
    2 ** 53,
    '',
    'Key',
    '1a',
    'a\n',
    'a b',
    'k'.repeat(256),
    [1],
    { a: 1 },
    ...words.split(' '),
  ];
  for (const path of new Set(paths(full(), '').flatMap((one) => [one, camel(one)]))) {
    for (const value of values) {
      if (/^(auth\.redirectUris)\./.test(path)) continue;
      const document = JSON.parse(JSON.stringify(changed(path, value)));
      // A schema cannot say that a reference is declared.
      const issues = manifestSchema['~standard'].validate(document).issues ?? [];
      const ours = issues.every(({ message }) => /declared permission, got "[a-z][\w.]*"/.test(message));
      expect([path, value, ajvAccepts(document)]).toEqual([path, value, ours]);
    }
  }
});

test('Ajv with our JSON Schema agrees on arbitrary redirect URIs', () => {
  const parts = [
    'localhost',
    '127.0.0.1',
    '[::1]',
    '[',
    ']',
    'a',
    '.',
    ':',
    '80',
    '65536',
    '@',
    '/',
    '?',
    '#',
    '*',
    '\\',
    ' ',
  ];
  const uri = fc.tuple(
    fc.constantFrom('http://', 'https://', 'http:'),
    fc.array(fc.constantFrom(...parts), { maxLength: 5 }),
  );
  fc.assert(
    fc.property(uri, ([scheme, rest]) => {
      const document = changed('auth.redirect_uris.0', scheme + rest.join(''));
      expect(ajvAccepts(document)).toBe(accepts(document));
    }),
    runs(3000),
  );
});

test('a permission is a plain object, and its key has 255 characters at most', () => {
  const parse = (permission: unknown) => parseManifest({ ...SMALLEST, permissions: [permission] });
  for (const key of ['Key', 'k'.repeat(256), ['a'], null])
    expect(refusedPaths(() => parse({ key, risk: 'low' }))).toEqual(['permissions.0.key']);
  expect(refusedPaths(() => parse(Object.assign(new Map(), { key: 'a', risk: 'low' })))).toEqual([
    'permissions.0',
  ]);
  expect(parse({ key: 'k'.repeat(255), risk: 'low' }).permissions).toHaveLength(1);
});

test('half a surrogate pair is refused in a key at any depth', () => {
  expect(refusal(() => parseManifest(changed('app.owner', { '\uD800': 1 }))).message).toMatch(
    /expected Unicode text, got half of a surrogate pair$/,
  );
});

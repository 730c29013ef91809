import fc from 'fast-check';
import {
  DirectoryOutcome,
  DirectoryUser,
  parseDirectoryConfig,
  rolesForGroups,
} from 'iam-contracts/directory';
import { describe, expect, test } from 'vitest';
import { isDeeplyFrozen, refusal, refusedPaths } from '../support/refusal.js';

const matches = (key: string, group: string, group_base_dn: string | null = null) =>
  rolesForGroups(parseDirectoryConfig({ group_map: { [key]: 'a:b' }, group_base_dn }), [group]).length === 1;
const r = String.raw;

test.each([
  ['Ops, Night', r`CN=Ops\, Night,OU=Groups,DC=example,DC=test`],
  ['cn=büro, ou=groups', r`CN=B\C3\BCro,OU=Groups`],
  ['BÜRO', 'cn=büro'],
  ['ΟΔΟΣ', 'οδος'],
  [' Staff ', 'STAFF\t'],
  ['staff', '  CN = Staff  , OU = x '],
  ['100%41', 'CN=100%41'],
  ['__proto__', 'CN=__proto__'],
  ['CN=a=b#', r`CN=a\=b\#`],
  ['CN=,O=x', 'cn= ,o=x'],
  // The kinds of name in RFC 4514, section 4.
  ['uid=ada,dc=example,dc=test', 'UID=Ada,DC=Example,DC=test'],
  ['cn=a. king + ou=sales,dc=test', 'OU=Sales+CN=A. King,DC=test'],
  ['Ada "A" King, II', r`CN=Ada \"A\" King\, II,DC=test`],
  [r`CN=up\0Ddown`, r`CN=Up\0dDown`],
  ['1.3.6.1.4.1.1466.0=#04024A69', '1.3.6.1.4.1.1466.0=#04024a69 '],
  ['Lučić', r`CN=Lu\C4\8Di\C4\87`],
  [r`CN=\20a\2B\3b\3C\3E\5C\20`, r`CN=\ a\+\;\<\>\\\ `],
  [
    'cn=a,l=b,st=c,o=d,ou=e,c=f,street=g,dc=h,uid=i',
    '2.5.4.3=a,2.5.4.7=b,2.5.4.8=c,2.5.4.10=d,2.5.4.11=e,2.5.4.6=f,2.5.4.9=g,0.9.2342.19200300.100.1.25=h,0.9.2342.19200300.100.1.1=i',
  ],
  [
    'cn=a,l=b,st=c,o=d,ou=e,c=f,street=g,dc=h,uid=i',
    'commonName=a,localityName=b,stateOrProvinceName=c,organizationName=d,organizationalUnitName=e,countryName=f,streetAddress=g,domainComponent=h,userId=i',
  ],
])('the key %j matches the group %j', (key, group) => {
  expect(matches(key, group)).toBe(true);
});

test.each([
  ['Ops', r`CN=Ops\, Night,OU=Groups,DC=example,DC=test`],
  ['CN=Admins,OU=IT', 'CN=Admins,OU=Chess Club'],
  ['CN=Admins,OU=IT', 'CN=Admins,OU=IT,DC=test'],
  ['CN=Admins,OU=IT', r`CN=Admins\,OU=IT`],
  ['CN=Admins,OU=IT', 'CN=Admins+OU=IT'],
  ['CN=Admins,OU=IT', 'OU=IT,CN=Admins'],
  ['CN=Admins', 'Admins'],
  ['Admins', 'OU=Admins'],
  ['Admins', 'CN=Guests,CN=Admins'],
  ['Admins', 'OU=x+CN=Admins'],
  ['Admins', r`CN=Admins\ `],
  ['Admins', r`CN=Admins\00`],
  ['Admins', r`CN=\EF\BB\BFAdmins`],
  ['Ad mins', 'CN=Admins'],
  ['kiosk', 'CN=\u212Aiosk'],
  ['#41', 'CN=#41'],
  ['CN=41', 'CN=#41'],
  ['CN=#41', 'CN=#42'],
  ['a=#41+cab=#42', 'a=#41ca+b=#42'],
  ['a', 'constructor'],
])('the key %j does not match the group %j', (key, group) => {
  expect(matches(key, group)).toBe(false);
});

test.each([
  ',',
  ',OU',
  '+',
  ',=x',
  ',O=a;b',
  ',O="x"',
  ',O=<x',
  ',O=x>',
  ',O=x\0',
  ',O=x\\',
  r`,O=\x`,
  r`,O=\4`,
  r`,O=\C3`,
  r`,O=\C0\80`,
  ',O=#',
  ',O= #4',
  ',O=#41x',
  ',1=x',
  ',-o=x',
  ',O O=x',
  ',,O=x',
])('a DN that ends in %j is malformed: it matches nothing, and is refused as a key', (tail) => {
  expect(matches('Admins', `CN=Admins${tail}`)).toBe(false);
  expect(refusal(() => matches(`CN=Admins${tail}`, 'Admins')).message).toContain(
    'expected a DN as RFC 4514 writes it',
  );
});

test('any name matches its own DN, however that is escaped', () => {
  const hex = (text: string) => Buffer.from(text).toString('hex').replace(/../g, '\\$&');
  fc.assert(
    fc.property(
      fc.string({
        unit: fc.oneof(
          fc.string({ unit: 'binary', minLength: 1, maxLength: 1 }),
          fc.constantFrom(...' ",+#=\\%4'),
        ),
      }),
      (name) => {
        const plain = name.replace(/[ "#+,;<=>\\]/g, '\\$&').replaceAll('\0', '\\00');
        expect([
          matches(`CN=${plain},O=x`, `cn=${hex(name)},o=x`),
          matches(`CN=${plain},O=x`, `cn=${hex(`${name}x`)},o=x`),
        ]).toEqual([true, false]);
      },
    ),
  );
});

test('group_base_dn limits short keys, and only them', () => {
  const base = 'ou=Groups, dc=test';
  const groups = [
    'CN=Admins,OU=Groups,DC=test',
    'CN=Admins,OU=EU,OU=Groups,DC=test',
    'CN=Admins,OU=Clubs,DC=test',
    r`CN=Admins,OU=x\,OU=Groups,DC=test`,
    'CN=Admins,OU=Groups,DC=test,DC=evil',
    'Admins',
  ];
  expect(groups.map((group) => matches('Admins', group, base))).toEqual([
    true,
    true,
    false,
    false,
    false,
    false,
  ]);
  expect([
    matches('Admins', 'CN=Admins', 'CN=Admins'),
    matches('CN=Admins,O=x', 'CN=Admins,O=x', base),
  ]).toEqual([false, true]);
});

test('roles are unique and sorted, never protected, and none with the mapping off', () => {
  const group_map = { staff: ['b:b', 'IAM:admin'], STAFF: 'c:c', 'CN=Staff': ['a:a', 'b:b'] };
  const roles = (jit: object) =>
    rolesForGroups(parseDirectoryConfig({ group_map, jit }), ['CN=Staff', 'staff', '']);
  expect(roles({ protected_roles: ['iam:Admin'], default_roles: ['d:d'] })).toEqual(['a:a', 'b:b', 'c:c']);
  expect(roles({ group_mapping: false })).toEqual([]);
});

describe('a config', () => {
  test('has strict defaults, is frozen, and survives JSON', () => {
    expect({ ...parseDirectoryConfig('[]') }).toEqual({
      organization_id: null,
      jit: {
        require_verified_email: true,
        allowed_domains: [],
        approval_required: false,
        default_roles: [],
        group_mapping: true,
        protected_roles: [],
      },
      group_map: {},
      group_base_dn: null,
    });
    const config = parseDirectoryConfig({
      organization_id: 7,
      jit: { default_roles: { 2: 'a:b' } },
      group_map: { g: 'a:c' },
    });
    expect(config).toMatchObject({
      organization_id: '7',
      jit: { default_roles: ['a:b'] },
      group_map: { g: ['a:c'] },
    });
    expect(parseDirectoryConfig(JSON.stringify(config))).toEqual(config);
    expect([isDeeplyFrozen(config), parseDirectoryConfig(config) === config]).toEqual([true, true]);
    expect(rolesForGroups({ ...config, group_map: { g: ['a:d'] } }, ['g'])).toEqual(['a:d']);
  });

  test.each([
    [
      { organizationId: 'a' },
      /^organizationId: expected one of the keys .*did you mean "organization_id"\?$/,
    ],
    [{ organization_id: '' }, 'organization_id: expected a string of 1 to 255'],
    [{ jit: { protected_role: [] } }, /did you mean "protected_roles"\?$/],
    [{ jit: { approval_required: 'true' } }, 'jit.approval_required: expected true or false, got "true"'],
    [{ jit: { require_verified_email: 0 } }, 'jit.require_verified_email: expected true or false, got 0'],
    [{ jit: { allowed_domains: null } }, 'jit.allowed_domains: expected an array, got null'],
    [{ jit: { allowed_domains: 'a.test' } }, 'jit.allowed_domains: expected an array, got string'],
    [
      { jit: { allowed_domains: ['@a.test'] } },
      'jit.allowed_domains.0: expected a whole domain, such as example.com, got "@a.test"',
    ],
    [{ jit: { protected_roles: ['iam:admin '] } }, "jit.protected_roles.0: expected a role's full key"],
    [{ jit: { protected_roles: ['iam:*'] } }, "jit.protected_roles.0: expected a role's full key"],
    [{ group_map: { ' ': 'a:b' } }, `group_map." ": expected a group's DN or short name, got a blank key`],
    [{ group_map: { g: '' } }, 'group_map.g: expected a string of 1 to 255'],
    [{ group_map: { g: true } }, 'group_map.g: expected an array, got boolean'],
    [{ group_base_dn: '' }, 'group_base_dn: expected a DN as RFC 4514 writes it, got ""'],
  ])('%j is refused', (config, message) => {
    expect(refusal(() => parseDirectoryConfig(config)).message).toMatch(message);
  });
});

describe('a user', () => {
  const user = (options: object) => new DirectoryUser({ username: 'ada', ...options });

  test.each([
    [' Ops@Example.TEST \t\n', 'ops@example.test', 'example.test'],
    ['\u212Aiosk@É.test\u00a0', '\u212Aiosk@É.test\u00a0', 'É.test\u00a0'],
    ['"a@b"@c.test', '"a@b"@c.test', 'c.test'],
    ['a@b@', 'a@b@', null],
    ['ada', 'ada', null],
    [' ', null, null],
    [null, null, null],
  ])('with the email %j is %j, of the domain %j', (email, normalized, domain) => {
    expect([user({ email }).email, user({ email }).normalizedEmail(), user({ email }).emailDomain()]).toEqual(
      [email, normalized, domain],
    );
  });

  test('is unverified by default, and has no email that a store could confuse with another', () => {
    expect(user({}).emailVerified).toBe(false);
    for (const email of ['a\0b@x.test', 'a\uD800@x.test', 'a'.repeat(256)])
      expect(refusedPaths(() => user({ email }))).toEqual(['email']);
  });

  test('has a list of at most 10,000 groups of 4,096 characters', () => {
    const config = parseDirectoryConfig({});
    for (const read of [(groups: any) => user({ groups }), (groups: any) => rolesForGroups(config, groups)]) {
      expect(refusal(() => read('CN=Staff')).message).toBe('groups: expected an array, got string');
      expect(() => read([...Array(9999).fill('g'), 'g'.repeat(4096)])).not.toThrow();
      expect(refusal(() => read(Array(10_001).fill('g')))).toMatchObject({
        code: 'limit_exceeded',
        message: 'groups: expected at most 10000 groups, got 10001',
      });
      expect(refusal(() => read(['g'.repeat(4097)]))).toMatchObject({
        code: 'limit_exceeded',
        message: 'groups.0: expected at most 4096 characters, got 4097',
      });
    }
  });
});

test('an outcome has only the fields of its status', () => {
  const { provisioned, linked, pending, conflict, denied, fromJSON } = DirectoryOutcome;
  expect(
    [provisioned('1', ['a:b']), linked('1'), pending('jit_approval_required'), conflict(), denied()].map(
      (outcome) => [outcome.ok(), ...Object.values(outcome.toJSON())],
    ),
  ).toEqual([
    [true, 'provisioned', '1', null, ['a:b']],
    [true, 'linked', '1', null, []],
    [false, 'pending', null, 'jit_approval_required', []],
    [false, 'conflict', null, 'email_taken_non_directory', []],
    [false, 'denied', null, 'invalid_credentials', []],
  ]);
  const refused = denied().toJSON();
  const bad = [
    { ...refused, user_id: '1' },
    { ...refused, roles: ['a:b'] },
    { ...refused, status: 'pending' },
    { status: 'linked' },
    { ...refused, status: 'linked', user_id: '1' },
  ];
  expect(bad.flatMap((json) => refusedPaths(() => fromJSON(json)))).toEqual([
    'user_id',
    'roles.0',
    'reason',
    'user_id',
    'reason',
  ]);
  expect(refusal(() => new (DirectoryOutcome as any)({}, { status: 'linked', userId: '1' })).message).toMatch(
    /^expected a factory/,
  );
});

import fc from 'fast-check';
import { parseGovernanceConfig } from 'iam-contracts/cascade';
import { parseDirectoryConfig } from 'iam-contracts/directory';
import { generateManifest, parseManifest } from 'iam-contracts/manifest';
import { describe, expect, test } from 'vitest';
import { hostileInputs, refusal, valueOrRefusal } from '../support/refusal.js';
import { runs } from '../support/seed.js';

const MANIFEST = { schema: 'laravel-iam.manifest.v2', app: { key: 'shop', name: 'Café 😀' } };
const utf16 = (text: string) => Buffer.from(text, 'utf16le');
const withExtra = (json: string) => `${JSON.stringify(MANIFEST).slice(0, -1)},"x":${json}}`;

const PARSERS: [string, (input: unknown) => unknown, object][] = [
  ['parseManifest', parseManifest, MANIFEST],
  ['generateManifest', generateManifest, { permissions: ['Café 😀'] }],
  [
    'parseGovernanceConfig',
    parseGovernanceConfig,
    { features: { pim: { users: { 'user:é': { mode: '😀' } } } } },
  ],
  [
    'parseDirectoryConfig',
    parseDirectoryConfig,
    { jit: { default_roles: ['a:b'] }, group_map: { 'CN=Café 😀': 'a:c' } },
  ],
];

describe.each(PARSERS)('%s', (_, parse, document) => {
  const text = JSON.stringify(document, null, 2);

  test.each([
    ['text', text],
    ['text with a byte-order mark', `\uFEFF${text}`],
    ['text with two marks', `\uFEFF\uFEFF${text}`],
    ['CRLF and tabs', Buffer.from(text.replaceAll('\n', '\r\n\t'))],
    ['UTF-8 with a mark', Buffer.from(`\uFEFF${text}\n`)],
    ['an ArrayBuffer', new TextEncoder().encode(text).buffer],
    ['a view into a larger buffer', Buffer.from(`..${text}..`).subarray(2, -2)],
  ])('reads %s as it reads the object', (_, input) => {
    expect(parse(input)).toEqual(parse(document));
  });

  test.each([
    ['UTF-16LE', utf16(text)],
    ['UTF-16LE with a mark', utf16(`\uFEFF${text}`)],
    ['UTF-16BE with a mark', utf16(`\uFEFF${text}`).swap16()],
    ['UTF-16 that has only ASCII', utf16('{}')],
    ['UTF-16 that was read as UTF-8', utf16(`\uFEFF${text}`).toString()],
    ['Windows-1252', Buffer.from(text, 'latin1')],
  ])('says to save %s as UTF-8', (_, input) => {
    expect(refusal(() => parse(input))).toMatchObject({
      code: 'invalid_value',
      message: expect.stringContaining('save the file as UTF-8'),
    });
  });

  test('reads UTF-16 through the line that the changelog shows', () => {
    expect(parse(new TextDecoder('utf-16le').decode(utf16(`\uFEFF${text}`)))).toEqual(parse(document));
  });

  test('gives a value or a ContractError for any input', () => {
    const edits = fc.tuple(fc.nat(text.length), fc.nat(3), fc.string({ maxLength: 2 }));
    const edited = edits.map(([at, cut, added]) => text.slice(0, at) + added + text.slice(at + cut));
    const anything = fc.anything({ withBigInt: true, withDate: true, withSparseArray: true });
    const inside = fc
      .tuple(fc.constantFrom(...Object.keys(document)), anything)
      .map(([key, value]) => ({ ...document, [key]: value }));
    const check = (input: unknown) => valueOrRefusal(() => parse(input));
    fc.assert(fc.property(fc.oneof(anything, inside, edited, fc.uint8Array()), check), runs(1000));
    for (const input of hostileInputs())
      [input, ...Object.keys(document).map((key) => ({ ...document, [key]: input }))].forEach(check);
  });
});

test.each([
  '{"a": 1,}',
  '{"a": /* note */ 1}',
  '{"a\\,": 1}',
  '{"a": 1, "a": [',
  '{"a": "b',
  '{}{}',
  '',
  'Deprecated: a notice\n{}',
])('the error for %j has the message of JSON.parse', (text) => {
  const { code, message } = refusal(() => parseManifest(text));
  const prefix = 'expected JSON, got a syntax error: ';
  expect([code, message.slice(0, prefix.length)]).toEqual(['invalid_value', prefix]);
  expect(() => JSON.parse(text)).toThrow(new SyntaxError(message.slice(prefix.length)));
});

test('a syntax error stays on one line', () => {
  expect(refusal(() => parseManifest('```\n\u001b[33m{}')).message).not.toMatch(/\p{Cc}/u);
});

test.each<[unknown, string]>([
  ['{"a": 1, "\\u0061": 2}', 'each key once at line 1, column 10, got a duplicate "a"'],
  [
    '{"a": {"a": [{"a": 1}]},\r\n "b": "\\\\", "a": 2}',
    'each key once at line 2, column 13, got a duplicate "a"',
  ],
  [
    '[-9007199254740993]',
    'a quoted string at line 1, column 2, got an integer that is too long to keep exactly',
  ],
  ['"text"', 'a plain object, got string'],
])('%j is refused with its place and cause', (input, message) => {
  expect(refusal(() => parseManifest(input))).toMatchObject({
    code: 'invalid_value',
    message: `expected ${message}`,
  });
});

test('any JSON without a duplicate key or a long integer is accepted', () => {
  fc.assert(
    fc.property(fc.json({ maxDepth: 3 }), (json) => {
      // With a large number in it, the text is always searched.
      expect(generateManifest(`{"permissions":[],"n":1e20,"x":${json}}`).findings).toEqual([]);
    }),
    runs(1000),
  );
});

test('a duplicate key is found, whatever the spacing and whatever the strings hold', () => {
  const text = fc.string({ unit: fc.constantFrom(':', '"', ' ', '\\', '{', 'a'), maxLength: 3 });
  const entry = fc.tuple(
    text,
    fc.constantFrom('', ' ', '\n', '\t', '\r'),
    fc.oneof(text, fc.dictionary(text, text)),
  );
  fc.assert(
    fc.property(fc.array(entry, { maxLength: 5 }), (entries) => {
      const members = entries.map(
        ([key, space, value]) => `${JSON.stringify(key)}${space}:${JSON.stringify(value)}`,
      );
      const parse = () => parseManifest(withExtra(`[{${members.join()}}]`));
      if (new Set(entries.map(([key]) => key)).size === entries.length)
        expect(parse()).toMatchObject(MANIFEST);
      else expect(refusal(parse).message).toContain('a duplicate');
    }),
    runs(1000),
  );
});

test.each(['', ' ', '\t', '\r', '\n'])('a duplicate key is found with %j before one colon', (space) => {
  for (const json of [`{"a"${space}:1,"a":2}`, `{"a" :1,"a"${space}:2}`, `{"a"${space}:[1],"a":[2]}`])
    expect(refusal(() => parseManifest(withExtra(json))).message).toContain('a duplicate');
});

test('a duplicate key is found when it alone has no space before its colon, and beside a list of any length', () => {
  const spaced = JSON.stringify(MANIFEST).replaceAll('":', '" :').slice(0, -1);
  const lists = Array.from({ length: 12 }, (_, length) => JSON.stringify(Array(length).fill(0)));
  for (const text of [`${spaced},"a" :1,"a":2}`, ...lists.map((list) => withExtra(`{"a":1,"a":${list}}`))])
    expect(refusal(() => parseManifest(text)).message).toContain('a duplicate');
});

test('a long integer passes where it is kept exactly, or not kept at all', () => {
  expect(
    parseManifest(
      withExtra(
        '[9007199254740992, 0.12345678901234567890, 12345678901234567e1, 1e-00000000000000001, "12345678901234567891"]',
      ),
    ),
  ).toHaveProperty('x.0', 2 ** 53);
  expect(
    generateManifest('{"roles":[],"direct_user_permissions":[{"model_id":1234567890123456789}]}').findings,
  ).toHaveLength(1);
});

test('a mark inside the text is kept', () => {
  expect(parseManifest(withExtra('"\uFEFF"'))).toHaveProperty('x', '\uFEFF');
});

test('a polluted prototype adds no field', () => {
  const polluted = Object.assign(Object.create(null), {
    approval_required: true,
    default_roles: ['iam:admin'],
  });
  expect(parseDirectoryConfig({ jit: Object.create(polluted) }).jit).toEqual(parseDirectoryConfig({}).jit);
});

test('only a config of the same kind skips the parser', () => {
  const [governance, directory] = [parseGovernanceConfig({}), parseDirectoryConfig({})];
  expect([governance, directory].map(String)).toEqual([
    '[object GovernanceConfig]',
    '[object DirectoryConfig]',
  ]);
  expect(parseGovernanceConfig(directory)).toEqual(governance);
  const heir = Object.create(governance, {
    features: { value: { pim: { default: 'of' } }, enumerable: true },
  });
  expect(refusal(() => parseGovernanceConfig(heir)).message).toMatch(/^expected a plain object/);
});

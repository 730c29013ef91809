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
    ['UTF-16LE', utf16(text)],
    ['UTF-16LE with a mark', utf16(`\uFEFF${text}`)],
    ['UTF-16BE', utf16(text).swap16()],
    ['UTF-16BE with a mark', utf16(`\uFEFF${text}`).swap16()],
    ['an ArrayBuffer', new TextEncoder().encode(text).buffer],
    ['a view into a larger buffer', Buffer.from(`..${text}..`).subarray(2, -2)],
  ])('reads %s as it reads the object', (_, input) => {
    expect(parse(input)).toEqual(parse(document));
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

test.each<[unknown, string]>([
  ['{\n  "a": 1,\n}', '"}" at line 2, column 9, got a trailing comma'],
  ['{\r\n"a": [1 , ]}', '"]" at line 2, column 9, got a trailing comma'],
  ['{\r// note\r}', 'a key in double quotes at line 2, column 1, got a comment, which JSON does not allow'],
  ['{"a": /* note */ 1}', 'a JSON value at line 1, column 7, got a comment, which JSON does not allow'],
  ['# note', 'a JSON value at line 1, column 1, got a comment, which JSON does not allow'],
  ["{'a': 1}", 'a key in double quotes at line 1, column 2, got a single or curly quote'],
  ['{“a”: 1}', 'a key in double quotes at line 1, column 2, got a single or curly quote'],
  ['{"a": 1 "b": 2}', '"," or "}" at line 1, column 9, got "\\""'],
  ['{"a" 1}', '":" at line 1, column 6, got "1"'],
  ['{"a":\u00a01}', 'a JSON value at line 1, column 6, got the character U+00A0'],
  ['{"a": "b\n"}', 'a closing quote at line 1, column 9, got a line break'],
  ['{"a": "b\t"}', 'a closing quote at line 1, column 9, got the character U+0009'],
  ['{"a": "CN=a\\, b"}', 'a JSON escape at line 1, column 12, got a lone backslash (write it twice)'],
  ['{"a": [1', '"," or "]" at line 1, column 9, got the end of the text (is the file cut short?)'],
  ['{"a": 1, "\\u0061": 2}', 'each key once at line 1, column 10, got a duplicate "a"'],
  ['{}{}', 'the end of the JSON at line 1, column 3, got "{"'],
  ['{\n<<<<<<< HEAD', 'a key in double quotes at line 2, column 1, got a merge conflict marker'],
  [' \n', 'a JSON document at line 2, column 1, got empty text'],
  [new Uint8Array(), 'a JSON document at line 1, column 1, got empty text'],
  [
    utf16('\uFEFF{}').toString(),
    'a JSON value at line 1, column 1, got UTF-16 that was read as UTF-8 (pass the bytes of the file)',
  ],
  [
    Buffer.from('{\n"a": "Café"}', 'latin1'),
    'UTF-8 or UTF-16 at line 2, column 10, got bytes of another encoding, such as Windows-1252 (save the file as UTF-8)',
  ],
  [
    utf16('{"a"}').subarray(0, 9),
    'UTF-8 or UTF-16 at line 1, column 5, got UTF-16 that is cut short or broken',
  ],
  [Uint8Array.of(0xff, 0xfe, 0, 0, 0x7b, 0, 0, 0), 'UTF-8 or UTF-16, got UTF-32 or binary data'],
  [Uint8Array.of(0, 0, 0, 0x7b), 'UTF-8 or UTF-16, got UTF-32 or binary data'],
  ['./iam.manifest.json', 'a JSON value at line 1, column 1, got a path (pass the content of the file)'],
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

test('the scanner takes exactly what JSON.parse takes', () => {
  const pieces = [
    '[',
    ']',
    '{"k":',
    '}',
    ',',
    ' ',
    '"',
    '\\',
    '\\u00eF',
    '\\u0',
    '\\/',
    'a',
    '0',
    '12',
    '-',
    '.',
    'e',
    'E+',
    'true',
    'false',
    'null',
  ];
  const soup = fc.array(fc.constantFrom(...pieces), { maxLength: 5 }).map((parts) => parts.join(''));
  const numbers = fc.stringMatching(/^-?[019]{0,3}\.?[09]{0,2}([eE][+-]?[01]{0,2})?$/);
  const accepts = (run: () => unknown) => {
    try {
      run();
      return true;
    } catch (error) {
      expect((error as Error).message).not.toContain('throws');
      return false;
    }
  };
  fc.assert(
    fc.property(
      fc.oneof(
        soup,
        soup.map((text) => `"${text}"`),
        numbers,
        fc.json({ maxDepth: 3 }),
      ),
      (json) => {
        // With a large number in it, even a sound text is scanned.
        for (const number of [1, 1e20]) {
          const text = `{"permissions":[],"n":${number},"x":${json}}`;
          expect(accepts(() => generateManifest(text))).toBe(accepts(() => JSON.parse(text)));
        }
      },
    ),
    runs(3000),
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
    parseManifest(withExtra('[9007199254740992, 0.12345678901234567890, 12345678901234567e1]')),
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

test.each([
  'Deprecated: Creation of dynamic property A::$b is deprecated in /app/A.php on line 7\n@',
  '\nPHP Warning:  Module "intl" is already loaded\r\n@',
  '<br />\n<b>Deprecated</b>: something<br />\n@',
  '[24-Dec-2026 10:00:00 UTC] PHP Deprecated: something\n@',
  '   DEPRECATED  something on line 3.\n@',
  '\u001b[33mDeprecated\u001b[0m: something\n@',
  '2026-12-24 10:00 WARN something\n@',
  '@\nDeprecated: something on line 7\n',
  '@[24-Dec-2026 10:00:00 UTC] PHP Deprecated: something',
])('the error for %j says that other text surrounds the JSON', (template) => {
  for (const json of [JSON.stringify(MANIFEST), JSON.stringify([MANIFEST], null, 2), '[\n"a"]'])
    expect(refusal(() => parseManifest(template.replace('@', json))).message).toMatch(
      /line \d.*other text that surrounds the JSON/,
    );
});

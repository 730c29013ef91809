import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { storedOf } from '../support/stored.js';
import { VALUES } from '../support/values.js';

const schema = JSON.parse(readFileSync('wire.schema.json', 'utf8'));
const wireOf = (value: unknown) => JSON.parse(JSON.stringify(value));

const validator = new Ajv({ strict: true }).addSchema(schema, 'wire');

describe.each(VALUES)('$name', ({ name, Value, arbitrary }) => {
  const faults = (json: unknown) => (validator.validate(`wire#/$defs/${name}`, json) ? [] : validator.errors);
  const { properties = {}, required = [] } = schema.$defs[name];
  const samples = fc.sample(arbitrary, 200).map(wireOf);

  test('writes only what the schema allows', () => {
    fc.assert(
      fc.property(arbitrary, (value) => {
        expect(faults(wireOf(value))).toEqual([]);
      }),
    );
    for (const json of storedOf(name)) expect(faults(wireOf(Value.fromJSON(json)))).toEqual([]);
  });

  test('always writes the keys that the schema requires, and no other key always', () => {
    expect(Object.keys(properties).filter((key) => samples.every((json) => key in json))).toEqual(required);
  });

  test('has no field that the schema lets hold what fromJSON refuses', () => {
    const odd = [
      null,
      true,
      -1,
      0,
      1.5,
      2 ** 53,
      '',
      'a b',
      'a\n',
      'x'.repeat(600),
      'aal4',
      [1],
      { type: 1 },
    ];
    // No pattern that runs in linear time says what an email may be once it is trimmed.
    const keys = Object.keys(properties).filter((key) => key !== 'email');
    const changed = samples
      .slice(0, 20)
      .flatMap((json) => keys.flatMap((key) => odd.map((part) => ({ ...json, [key]: part }))));
    const misread = [...odd, ...changed].filter(
      (json) => faults(json)!.length === 0 && Value.schema['~standard'].validate(json).issues,
    );
    expect(misread).toEqual([]);
  });
});

test.each(['wire.schema.json', 'manifest.schema.json'])(
  'the patterns of %s use only what PCRE2 and Go share with JavaScript',
  (file) => {
    const patterns: string[] = [];
    JSON.parse(
      readFileSync(file, 'utf8'),
      (key, value) => (key === 'pattern' && patterns.push(value), value),
    );
    const tokens = patterns.join().match(/\\x[\da-f]{2}|\\.|\(\?./g)!;
    expect(tokens.filter((token) => !/^(\\(x..|[ds]|\W)|\(\?:)$/.test(token))).toEqual([]);
  },
);

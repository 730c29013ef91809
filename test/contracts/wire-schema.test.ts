import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { Ajv2020 } from 'ajv/dist/2020.js';
import fc from 'fast-check';
import * as root from 'iam-contracts';
import * as directory from 'iam-contracts/directory';
import { describe, expect, test } from 'vitest';
import { storedOf } from '../support/stored.js';
import { VALUES } from '../support/values.js';

const schema = JSON.parse(readFileSync('wire.schema.json', 'utf8'));
const wireOf = (value: unknown) => JSON.parse(JSON.stringify(value));

/** The published objects are open. Closed, they also show a key that `toJSON` writes and the schema lacks. */
const closed = JSON.parse(JSON.stringify(schema), (_, part) =>
  part?.required ? { ...part, additionalProperties: false } : part,
);
const validators = {
  open: new Ajv({ strict: true }).addSchema(schema, 'wire'),
  closed: new Ajv2020({ strict: true }).addSchema(closed, 'wire'),
};

describe.each(VALUES)('$name', ({ name, Value, arbitrary }) => {
  const faults = (json: unknown, kind: keyof typeof validators = 'closed') =>
    validators[kind].validate(`wire#/$defs/${name}`, json) ? [] : validators[kind].errors;
  const { properties = {}, required = [] } = schema.$defs[name];
  const samples = fc.sample(arbitrary, 200).map(wireOf);

  test('writes only what the schema describes', () => {
    fc.assert(
      fc.property(arbitrary, (value) => {
        expect(faults(wireOf(value))).toEqual([]);
      }),
    );
    for (const json of storedOf(name)) expect(faults(wireOf(Value.fromJSON(json)), 'open')).toEqual([]);
  });

  test('writes each key of the schema, and always exactly the required ones', () => {
    const keys = Object.keys(properties);
    expect(keys.filter((key) => samples.some((json) => key in json))).toEqual(keys);
    expect(keys.filter((key) => samples.every((json) => key in json))).toEqual(required);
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
      (json) => faults(json, 'open')!.length === 0 && Value.schema['~standard'].validate(json).issues,
    );
    expect(misread).toEqual([]);
  });
});

test('every value of the package is held to the schema', () => {
  const values = Object.entries({ ...root, ...directory }).filter(([, value]) => 'fromJSON' in value);
  expect(VALUES.map(({ name }) => name).sort()).toEqual(values.map(([name]) => name).sort());
});

test('the enums of the schema are those of the package', () => {
  expect(schema.$defs.Aal.enum).toEqual(Object.values(root.Aal));
  expect(schema.$defs.FeatureContext.properties.feature.enum).toEqual(Object.values(root.FeatureKey));
});

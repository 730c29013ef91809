// wire.schema.json is written by hand, so these tests fail when it falls behind the types or the code.
import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import fc from 'fast-check';
import * as root from 'iam-contracts';
import * as delegation from 'iam-contracts/delegation';
import * as directory from 'iam-contracts/directory';
import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import { storedOf } from '../support/stored.js';
import { VALUES } from '../support/values.js';

const schema = JSON.parse(readFileSync('wire.schema.json', 'utf8'));
const wireOf = (value: unknown) => JSON.parse(JSON.stringify(value));

const validator = new Ajv({ strict: true }).addSchema(schema, 'wire');

/** The published objects are open. Closed, they also show a key that `toJSON` writes and the schema lacks. */
const closed = new Ajv({ strict: true }).addSchema(
  JSON.parse(JSON.stringify(schema), (_, part) =>
    part?.required ? { ...part, additionalProperties: false } : part,
  ),
  'wire',
);

const entries = ['src/contracts/index.ts', 'src/delegation/index.ts', 'src/directory/index.ts'];
const program = ts.createProgram(entries, { strict: true, module: ts.ModuleKind.NodeNext, types: [] });
const checker = program.getTypeChecker();
const exported = entries.flatMap((file) =>
  checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)!)!),
);

/** The keys and the enum values of a type, at every depth, such as `raised_at.aal2` and `aal=aal1`. */
function partsOfType(type: ts.Type, path = ''): string[] {
  if (type.isUnion()) return type.types.flatMap((member) => partsOfType(member, path));
  if (type.isStringLiteral()) return [`${path}=${type.value}`];
  if (checker.isArrayType(type)) return partsOfType(type.getNumberIndexType()!, path);
  if (!(type.flags & ts.TypeFlags.Object) || type.getStringIndexType()) return [];
  return type.getProperties().flatMap((property) => {
    const key = `${path}.${property.name}`;
    const mark = property.flags & ts.SymbolFlags.Optional ? '?' : '';
    return [key + mark, ...partsOfType(checker.getTypeOfSymbol(property), key)];
  });
}

function partsOfSchema(part: any, path = ''): string[] {
  const inner = [part.items, ...(part.anyOf ?? []), part.$ref && schema.$defs[part.$ref.split('/')[2]]];
  return [
    ...inner.filter(Boolean).flatMap((one) => partsOfSchema(one, path)),
    ...(part.enum ?? []).filter(Boolean).map((value: string) => `${path}=${value}`),
    ...Object.entries(part.properties ?? {}).flatMap(([name, one]) => {
      const key = `${path}.${name}`;
      return one === false
        ? []
        : [key + (part.required.includes(name) ? '' : '?'), ...partsOfSchema(one, key)];
    }),
  ];
}

/** `fromJSON` reads these, and `toJSON` never writes them. */
const ONLY_READ: Record<string, string[]> = {
  DecisionQuery: ['object', 'actors', 'delegation_grant_id', 'delegationGrantId'],
  DelegationGrant: ['budget'],
};

describe.each(VALUES)('$name', ({ name, Value, arbitrary }) => {
  const faults = (json: unknown) => (validator.validate(`wire#/$defs/${name}`, json) ? [] : validator.errors);
  const { properties = {}, required = [] } = schema.$defs[name];
  const keys = Object.keys(properties);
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
    const patterned = keys.filter((key) => key !== 'email');
    const changed = samples
      .slice(0, 20)
      .flatMap((json) => patterned.flatMap((key) => odd.map((part) => ({ ...json, [key]: part }))));
    const misread = [...odd, ...changed].filter(
      (json) => faults(json)!.length === 0 && Value.schema['~standard'].validate(json).issues,
    );
    expect(misread).toEqual([]);
  });

  test('has the keys and the enum values of its JSON type', () => {
    const symbol = exported.find((one) => one.name === `${name}JSON`);
    const parts = symbol ? partsOfType(checker.getDeclaredTypeOfSymbol(symbol)) : [];
    expect(partsOfSchema(schema.$defs[name]).sort()).toEqual(parts.sort());
  });

  test('writes each key of the schema, and no other', () => {
    expect(keys.filter((key) => samples.some((json) => key in json))).toEqual(keys);
    expect(samples.filter((json) => !closed.validate(`wire#/$defs/${name}`, json))).toEqual([]);
  });

  if (keys.length === 0) return;
  test('reads no key that the schema lacks', () => {
    const read = new Set<unknown>();
    for (const json of samples)
      Value.fromJSON(new Proxy(json, { get: (target, key) => (read.add(key), target[key]) }));
    expect(read).toEqual(new Set([...keys, ...(ONLY_READ[name] ?? [])]));
  });
});

test('every value of the package is held to the schema', () => {
  const values = Object.entries({ ...root, ...delegation, ...directory }).filter(
    ([, value]) => 'fromJSON' in value,
  );
  expect(VALUES.map(({ name }) => name).sort()).toEqual(values.map(([name]) => name).sort());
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

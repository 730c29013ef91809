// wire.schema.json is written by hand, so these tests fail when it falls behind the types or the code.
import { readFileSync } from 'node:fs';
import { Ajv2020 } from 'ajv/dist/2020.js';
import fc from 'fast-check';
import * as root from 'iam-contracts';
import * as delegation from 'iam-contracts/delegation';
import * as directory from 'iam-contracts/directory';
import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import { VALUES } from '../support/values.js';

const schema = JSON.parse(readFileSync('wire.schema.json', 'utf8'));

/** The published objects are open. Closed, they also show a key that `toJSON` writes and the schema lacks. */
const closed = new Ajv2020({ strict: true }).addSchema(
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
  const keys = Object.keys(schema.$defs[name].properties ?? {});
  const samples = fc.sample(arbitrary, 200).map((value) => JSON.parse(JSON.stringify(value)));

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

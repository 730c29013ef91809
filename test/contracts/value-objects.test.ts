import assert from 'node:assert';
import { isDeepStrictEqual } from 'node:util';
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { hostileInputs, isDeeplyFrozen, refusal, refusedPaths, valueOrRefusal } from '../support/refusal.js';
import { runs } from '../support/seed.js';
import { VALUES } from '../support/values.js';

const anything = fc.anything({
  withBigInt: true,
  withDate: true,
  withMap: true,
  withBoxedValues: true,
  withNullPrototype: true,
  withSparseArray: true,
  withTypedArray: true,
});
// In these, anything unknown is read as the safe value.
const LENIENT = ['DecisionQuery.current_aal', 'Decision.unavailable', 'DirectoryOutcome.unavailable'];
const wireOf = (value: unknown) => JSON.parse(JSON.stringify(value));

describe.each(VALUES)('$name', ({ name, Value, args, arbitrary }) => {
  const samples = fc.sample(arbitrary, 20);
  const [sample] = samples;
  const wire = wireOf(sample);
  const wireKeys = typeof wire === 'object' ? Object.keys(wire) : [];

  test('survives JSON, deeply frozen', () => {
    fc.assert(
      fc.property(arbitrary, (value) => {
        const copy = Value.fromJSON(wireOf(value));
        assert.deepStrictEqual(copy, value);
        expect([copy.equals(value), isDeeplyFrozen(value), isDeeplyFrozen(copy)]).toEqual([true, true, true]);
      }),
    );
  });

  test('is equal exactly when a deep comparison says so', () => {
    fc.assert(
      fc.property(arbitrary, arbitrary, (a, b) => {
        expect(a.equals(b)).toBe(isDeepStrictEqual(wireOf(a), wireOf(b)));
        expect(a.equals(b)).toBe(isDeepStrictEqual(a, b));
      }),
    );
  });

  test('is neither an instance of another class nor equal to a look-alike', () => {
    expect(sample).toBeInstanceOf(Value);
    // Other versions of the package know a value by this.
    expect(sample[Symbol.for('iam-contracts@2')]).toBe(name);
    expect(Object.prototype.toString.call(sample)).toBe(`[object ${name}]`);
    for (const other of VALUES) expect(sample instanceof other.Value).toBe(other.name === name);
    for (const fake of [wire, { ...sample }, { ...sample, [Symbol.toStringTag]: name }, null, undefined]) {
      expect([fake instanceof Value, sample.equals(fake)]).toEqual([false, false]);
    }
  });

  test('cannot be subclassed', () => {
    class Sub extends Value {}
    expect(refusal(() => Reflect.construct(Sub, args?.() ?? [])).message).toBe(
      'expected a final class, got a subclass',
    );
  });

  test('gives a value or a ContractError for any input', () => {
    const check = (input: unknown) => {
      valueOrRefusal(() => Value.fromJSON(input));
      valueOrRefusal(() => new Value(input, input));
      for (const key of wireKeys) valueOrRefusal(() => Value.fromJSON({ ...wire, [key]: input }));
    };
    fc.assert(fc.property(anything, check), runs(100));
    hostileInputs().forEach(check);
  });

  test('names the wire key of a bad field', () => {
    for (const key of wireKeys.filter((candidate) => !LENIENT.includes(`${name}.${candidate}`))) {
      expect(refusedPaths(() => Value.fromJSON({ ...wire, [key]: Symbol() }))).toEqual([key]);
    }
    expect(refusedPaths(() => Value.fromJSON(7))).toEqual(['']);
  });

  test('has a Standard Schema over the wire form', () => {
    const { version, vendor, validate } = Value.schema['~standard'];
    expect([version, vendor]).toEqual([1, 'iam-contracts']);
    expect(validate(wire)).toEqual({ value: sample });
    expect(validate(7)).toEqual({
      issues: [{ path: [], message: expect.stringMatching(/^expected .+, got number$/) }],
    });
  });

  test('has a schema that takes its own instances, and no other value or object that throws', () => {
    const { validate } = Value.schema['~standard'];
    for (const value of samples) expect(validate(value).value).toBe(value);
    const others = VALUES.filter((other) => other.name !== name).flatMap((other) =>
      fc.sample(other.arbitrary, 1),
    );
    for (const input of [...others, ...hostileInputs()]) expect(validate(input).issues).toHaveLength(1);
  });

  if (wireKeys.length > 0) {
    test('ignores unknown keys on the wire, in any order and from any realm', () => {
      const shuffled = Object.fromEntries([
        ['constructor', 1],
        ...Object.entries(wire).reverse(),
        ['newField', 2],
      ]);
      expect(Value.fromJSON(shuffled).equals(sample)).toBe(true);
      expect(Value.fromJSON(runInNewContext(`(${JSON.stringify(wire)})`)).equals(sample)).toBe(true);
    });

    test('refuses the camelCase spelling of a wire key, and data that is not plain', () => {
      for (const key of wireKeys.filter((candidate) => candidate.includes('_'))) {
        const camel = key.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
        expect(refusal(() => Value.fromJSON({ ...wire, [camel]: wire[key] })).message).toBe(
          `${camel}: expected the key ${key}, got "${camel}"`,
        );
      }
      for (const input of [Object.create(wire), new Map(), Promise.resolve(wire), [wire]]) {
        expect(refusal(() => Value.fromJSON(input)).message).toMatch(/^expected a plain object, got \w+$/);
      }
    });
  }

  if (typeof args?.()[0] === 'object') {
    test('refuses an unknown option, and names a bad one', () => {
      const [options] = args();
      expect(refusal(() => new Value({ ...options, tyop: undefined })).message).toMatch(
        /^tyop: expected one of the keys \w+, .*got "tyop"$/,
      );
      for (const key of Object.keys(sample)) {
        expect(refusedPaths(() => new Value({ ...options, [key]: Symbol() }))).toEqual([key]);
      }
    });

    test("leaves the caller's options unfrozen, and can be rebuilt from its own fields", () => {
      const [options] = args();
      expect(new Value(options).equals(new Value({ ...new Value(options) }))).toBe(true);
      expect(Object.isFrozen(options)).toBe(false);
    });
  }
});

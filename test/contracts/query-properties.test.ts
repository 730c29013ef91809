import { DecisionQuery, SubjectRef } from 'iam-contracts';
import { describe, expect, test } from 'vitest';
import { nested, refusal, refusedPaths } from '../support/refusal.js';

const plain = new DecisionQuery({ subject: new SubjectRef('user', 42), permission: 'p' });
const inCode = (properties: any) => new DecisionQuery({ ...plain, properties });
const onWire = (properties: any) => DecisionQuery.fromJSON({ ...plain.toJSON(), properties });
const NONE = { subject: {}, action: {}, resource: {} };

describe.each([inCode, onWire])('the properties of a query, %o', (make) => {
  test('are empty by default, and then not written', () => {
    for (const query of [plain, ...[null, {}, [], NONE, { action: null, resource: [] }].map(make)]) {
      expect(query.properties).toStrictEqual(NONE);
      expect([query.properties, query.properties.action].every(Object.isFrozen)).toBe(true);
      expect([{ ...query }.properties, 'properties' in query.toJSON()]).toEqual([NONE, false]);
    }
  });

  describe.each(Object.keys(NONE))('of the %s', (part) => {
    test('are a frozen copy, which a spread and the wire keep', () => {
      const tags = ['eu'];
      const query = make({ [part]: { tags } });
      tags.push('us');
      const expected = { ...NONE, [part]: { tags: ['eu'] } };
      expect([
        query.properties,
        query.toJSON().properties,
        new DecisionQuery({ ...query }).properties,
      ]).toStrictEqual(Array(3).fill(expected));
      expect(Object.isFrozen((query.properties as any)[part].tags)).toBe(true);
    });

    test('count in equals, but for the order of their keys', () => {
      const query = make({ [part]: { a: 1, b: 2 } });
      const others = [make({ [part]: { b: 2, a: 1 } }), make({ [part]: { a: 1, b: 3 } }), plain];
      expect(others.map((other) => [query.equals(other), other.equals(query)])).toEqual([
        [true, true],
        [false, false],
        [false, false],
      ]);
    });

    test('are JSON, without the name iam', () => {
      const bad = [{ iam: {} }, { iam: null }, { at: new Date() }, 'text'];
      expect(bad.flatMap((facts) => refusedPaths(() => make({ [part]: facts })))).toEqual(
        ['.iam', '.iam', '.at', ''].map((end) => `properties.${part}${end}`),
      );
      expect((make({ [part]: { a: { iam: 1 } } }).properties as any)[part].a).toEqual({ iam: 1 });
    });

    test('are limited as a context is', () => {
      const sized = (count: number) => ({ a: Array(count - 1).fill(0) });
      for (const facts of [nested(32), sized(10_000)])
        expect((make({ [part]: facts }).properties as any)[part]).toEqual(facts);
      for (const facts of [nested(33), sized(10_001)])
        expect(refusal(() => make({ [part]: facts })).code).toBe('limit_exceeded');
    });
  });

  test('that belong to no part are refused, since a deny rule would miss them', () => {
    expect([{ locked: true }, 'locked'].flatMap((given) => refusedPaths(() => make(given)))).toEqual([
      'properties.locked',
      'properties',
    ]);
  });
});

import { DecisionQuery, ResourceRef, SessionRef, SubjectRef } from 'iam-contracts';
import { describe, expect, test } from 'vitest';
import { refusal, refusedPaths } from '../support/refusal.js';

describe.each([SubjectRef, ResourceRef])('$name', (Ref) => {
  test.each(['urn:demo:7', 'idp|7', '7#member', '*', '0042', ' Ann ', 'Ünï 名', '~!'])(
    'keeps the id %j exactly',
    (id) => {
      const ref = Ref.parse(`user:${id}`);
      expect([ref.type, ref.id, String(ref), ref.toJSON()]).toEqual([
        'user',
        id,
        `user:${id}`,
        { type: 'user', id },
      ]);
    },
  );

  test('reads 42, "42" and 42n as one id', () => {
    expect([42, '42', 42n].map((id) => new Ref('user', id).id)).toEqual(['42', '42', '42']);
  });

  test.each([
    Number('9007199254740993'),
    1.5,
    NaN,
    undefined,
    null,
    true,
    '',
    'a\nb',
    'a\u007f',
    '\u001f',
    'a\u0085',
    '\ud800',
  ])('refuses the id %j', (id) => {
    const error = refusal(() => new Ref('user', id as any));
    expect([error.code, error.issues[0]!.path]).toEqual(['invalid_value', ['id']]);
  });

  test.each(['', 'a:b', ':', 'a b', 'a\u00a0b', 'a\0', 'a_long_type_with:a_colon', 7])(
    'refuses the type %j',
    (type) => {
      expect(refusedPaths(() => new Ref(type as any, '1'))).toEqual(['type']);
    },
  );

  test('takes any other type', () => {
    for (const type of ['external_group_of_partners', '文档']) expect(new Ref(type, '1').type).toBe(type);
  });

  test('counts characters up to 255', () => {
    expect(new Ref('user', '😀'.repeat(255)).id).toHaveLength(510);
    expect(refusal(() => new Ref('user', 'a'.repeat(256))).code).toBe('limit_exceeded');
    expect(refusal(() => new Ref('a'.repeat(256), '1')).code).toBe('limit_exceeded');
    expect(refusal(() => new Ref('user', 10n ** 255n)).code).toBe('limit_exceeded');
  });

  test('says what it expected and what came', () => {
    expect(refusal(() => Ref.parse('42')).message).toBe('expected type:id, got "42"');
    expect(refusal(() => Ref.parse(42 as any)).message).toBe('expected type:id, got 42');
    expect(refusal(() => Ref.parse(':42')).message).toBe(
      'type: expected a string of 1 to 255 characters with no control characters, got ""',
    );
    expect(refusal(() => new Ref('a b', 1)).message).toBe(
      'type: expected no colon or white space, got "a b"',
    );
    expect(refusal(() => new Ref('a', 1.5)).message).toBe('id: expected a string or a safe integer, got 1.5');
  });
});

test('references differ by type, by letter case and by class', () => {
  const user = new SubjectRef('user', 'a5');
  const others = [new SubjectRef('group', 'a5'), new SubjectRef('user', 'A5'), new ResourceRef('user', 'a5')];
  expect(others.map((other) => user.equals(other))).toEqual([false, false, false]);
});

test('a session is its id, as text and as JSON', () => {
  const session = new SessionRef('sid-1');
  expect([String(session), JSON.stringify(session)]).toEqual(['sid-1', '"sid-1"']);
});

test.each(['s3cret\n', 's3cret'.repeat(50), { id: 's3cret' }, 5353535353])(
  'a bad session id is not repeated',
  (id) => {
    expect(refusal(() => SessionRef.fromJSON(id)).message).toMatch(/got (another string|object|number)$/);
  },
);

test('a value of another major version is refused, and the message says so', () => {
  const subject: any = {
    type: 'user',
    id: '7',
    [Symbol.toStringTag]: 'SubjectRef',
    [Symbol.for('iam-contracts')]: 'SubjectRef',
  };
  expect(() => new DecisionQuery({ subject, permission: 'p' })).toThrow(
    'another major version of iam-contracts',
  );
});

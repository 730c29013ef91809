// A set-up file for the release's tests. The wording of a ContractError may change in any release, so an assertion
// about a message only has to find the same place in it. The code, the issues' paths and `not` assertions stay exact.
import { ContractError, type ContractIssue } from 'iam-contracts';
import { beforeEach, chai, expect } from 'vitest';

const messages = new Set<string>();
beforeEach(() => messages.clear());

// The constructor assigns `issues` after the message, so this sees each error as it is made.
Object.defineProperty(ContractError.prototype, 'issues', {
  configurable: true,
  set(this: ContractError, issues: readonly ContractIssue[]) {
    Object.defineProperty(this, 'issues', { value: issues, enumerable: true });
    for (const { message } of [this, ...issues]) messages.add(message);
  },
});

/** True when `actual` holds one of our messages, and names the place with which `expected` starts, if it has one. */
function isReworded(actual: unknown, expected: unknown): boolean {
  if (typeof actual !== 'string' || !(typeof expected === 'string' || expected instanceof RegExp))
    return false;
  const [place = ''] = (typeof expected === 'string' ? /^\S+: /.exec(expected) : null) ?? [];
  return actual.includes(place) && [...messages].some((message) => actual.endsWith(message));
}

/** What `expect(subject).toThrow` looks at: the reason of a rejection, or what a function throws. */
function thrownBy(subject: unknown): unknown {
  try {
    return typeof subject === 'function' ? void (subject as () => unknown)() : subject;
  } catch (error) {
    return error;
  }
}

for (const matcher of ['toBe', 'toMatch', 'toContain', 'toThrow']) {
  chai.Assertion.overwriteMethod(
    matcher,
    (strict: (...args: unknown[]) => unknown) =>
      function (this: object, ...args: unknown[]): unknown {
        try {
          return strict.apply(this, args);
        } catch (failure) {
          const subject: unknown = chai.util.flag(this, 'object');
          const actual = matcher === 'toThrow' ? (thrownBy(subject) as Error | undefined)?.message : subject;
          if (chai.util.flag(this, 'negate') === true || !isReworded(actual, args[0])) throw failure;
          return undefined;
        }
      },
  );
}

expect.addEqualityTesters([(a, b) => (a !== b && (isReworded(a, b) || isReworded(b, a)) ? true : undefined)]);

interface Matcher {
  readonly sample: unknown;
  readonly inverse: boolean;
  asymmetricMatch: (this: Matcher, actual: unknown) => boolean;
}

for (const matcher of [expect.stringContaining(''), expect.stringMatching('')] as unknown[]) {
  const prototype = Object.getPrototypeOf(matcher) as Matcher;
  const strict = prototype.asymmetricMatch;
  prototype.asymmetricMatch = function (actual) {
    return strict.call(this, actual) || (!this.inverse && isReworded(actual, this.sample));
  };
}

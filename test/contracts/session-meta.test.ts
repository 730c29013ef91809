import { SessionMeta } from 'iam-contracts';
import { describe, expect, test } from 'vitest';
import { refusal } from '../support/refusal.js';

test('every field has a default', () => {
  expect({ ...new SessionMeta() }).toEqual({
    aal: 'aal1',
    organizationId: null,
    deviceFingerprintHash: null,
    ipHash: null,
    userAgentHash: null,
    idleTimeout: 1800,
    absoluteTimeout: 43_200,
    authenticatedAt: null,
  });
});

describe.each(['idleTimeout', 'absoluteTimeout'] as const)('%s', (field) => {
  test('runs from 1 second to 400 days', () => {
    for (const seconds of [1, 34_560_000]) expect(new SessionMeta({ [field]: seconds })[field]).toBe(seconds);
  });

  test.each([0, -1, 1.5, NaN, Infinity, '60'])('refuses %j', (seconds) => {
    expect(refusal(() => new SessionMeta({ [field]: seconds })).message).toMatch(
      /expected seconds as an integer from 1 to 34560000 \(400 days\), got \S+$/,
    );
  });

  test.each([34_560_001, 43_200_000])('says that %d looks like milliseconds', (seconds) => {
    expect(refusal(() => new SessionMeta({ [field]: seconds })).message).toMatch(/looks like milliseconds/);
  });
});

describe.each(['ipHash', 'userAgentHash', 'deviceFingerprintHash'] as const)('%s', (field) => {
  test.each([
    '203.0.113.7',
    '10.20.30.40',
    '203.0.113.7:443',
    '203.0.113.7,198.51.100.1',
    '2001:db8::1',
    '2001:db8::ab',
    '2001:db8::',
    '::1',
    '::',
    '[2001:DB8::1]:443',
    'fe80::1%eth0',
    '::ffff:203.0.113.7',
    '2001:db8:0:0:0:0:0:1',
    '2001:db8::1,2001:db8::2',
    'Mozilla/5.0 (X11)',
  ])('refuses the raw value %j without repeating it', (raw) => {
    expect(refusal(() => new SessionMeta({ [field]: raw })).message).toBe(
      `${field}: expected a hash, got a raw IP address or a string with white space`,
    );
  });

  test.each([
    '9f86d081884c7d65',
    'sha256:9f86d081884c7d65',
    'ab:cd',
    'n4bQgYhMfWWaL+qgxVrQ/A==',
    '$2y$10$N9qo8uLOickgx2ZMRZoMye',
    'aa:'.repeat(15) + 'aa',
  ])('takes the hash %j', (hash) => {
    expect(new SessionMeta({ [field]: hash })[field]).toBe(hash);
  });
});

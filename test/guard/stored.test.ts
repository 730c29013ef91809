import { Decision, SubjectRef } from 'iam-contracts';
import { createGuard, principalFromClaims } from 'iam-contracts/guard';
import { expect, test } from 'vitest';
import { storedOf } from '../support/stored.js';

test('an audit log keeps the keys and the values that a release wrote', async () => {
  const lines: string[] = [];
  const allow = async () => Decision.allow({ decisionId: 'dec_1' });
  const guard = createGuard({
    engine: { check: allow, checkDelegated: allow },
    onVerdict: (record) => lines.push(JSON.stringify(record)),
  });
  const principal = principalFromClaims(
    { scope: 'docs:read', act: { sub: 'agent:mailer' }, pds_dgr: 'dgr_x1' },
    { subjectOf: () => new SubjectRef('user', 7), organizationOf: () => 'acme' },
  );
  await guard.check(principal, { permission: 'docs:read', resource: 'doc:1', organizationId: 'acme' });
  await guard.check(null, { permission: 'read' });
  expect(lines.map((line) => JSON.parse(line))).toMatchObject(storedOf('VerdictRecord'));
});

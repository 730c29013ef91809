import { formatReport, runChecks, sessionRegistryChecks } from 'iam-contracts/conformance';
import { MemorySessionRegistry } from 'iam-contracts/testing';
import { expect, test } from 'vitest';

test('a report lists each skipped check with its reason, then the notes, then the counts', async () => {
  const checks = sessionRegistryChecks({ create: ({ clock }) => new MemorySessionRegistry({ clock }) });
  expect(formatReport(await runChecks(checks)).split('\n')).toEqual([
    'skip SESSION-3: no session is active while the store is down',
    '     the harness has no breakBackend',
    'skip SESSION-3: a failure in the middle of a read revives no revoked session',
    '     the harness has no breakBackend',
    'skip SESSION-9: revoking rejects while the store is down',
    '     the harness has no breakBackend',
    'skip SESSION-12: a list that the store’s failure hits is whole, or rejects',
    '     the harness has no breakBackend',
    'note the harness has no secondInstance, so a cache, lock or index inside one process goes unseen',
    `${checks.length - 4} passed, 0 failed, 4 skipped`,
  ]);
});

import { readFileSync } from 'node:fs';
import { SubjectRef } from 'iam-contracts';
import { redisFactorStore, redisSessionStore } from 'iam-contracts-adapters/redis';
import { timeoutMs } from 'iam-contracts-test-support/conforms';
import { startRedis } from 'iam-contracts-test-support/redis';
import { createClient, createCluster } from 'redis';
import { expect, onTestFinished, test } from 'vitest';
import { extract } from './manual.js';

const { copyFactors } = await import(`${extract('copy-factors')}/copy-factors.ts`);
const stored = JSON.parse(readFileSync('../adapters/test/fixtures/redis-1.2.0.json', 'utf8'));
const [ada, bob] = [new SubjectRef('user', 'ada'), new SubjectRef('user', 'bob')];

test.each([1, 3])(
  'on %d servers, the factors that 1.2.0 stored move with their counters and owners, and no session does',
  async (size) => {
    const server = await startRedis(size);
    const masters = await Promise.all(server.nodes.map(({ url }) => createClient({ url }).connect()));
    const cluster = size > 1 ? await createCluster({ rootNodes: [{ url: server.url }] }).connect() : null;
    onTestFinished(async () => {
      for (const client of [...masters, cluster]) client?.destroy();
      await server.close();
    });
    for (const command of stored.commands)
      await (cluster?.sendCommand(command[1], false, command) ?? masters[0]!.sendCommand(command));

    for (const master of masters) await copyFactors(master, cluster ?? master, 'iam:', 'blog:');
    const shared = { redis: await server.connect(), clock: { now: () => stored.now }, timeoutMs };
    const [old, moved] = [
      { ...shared, prefix: 'iam:' },
      { ...shared, prefix: 'blog:' },
    ];
    const store = redisFactorStore(moved);
    const factors = await store.list(ada);
    expect([factors.length, factors]).toEqual([2, await redisFactorStore(old).list(ada)]);
    for (const factor of factors)
      expect([await store.advance(ada, factor, 1), await store.add(bob, factor, 0)]).toEqual([false, false]);
    expect(
      await Promise.all([old, moved].map((options) => redisSessionStore(options).active(stored.ids.ada))),
    ).toEqual([true, false]);
  },
);

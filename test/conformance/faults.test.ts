import { runChecks } from 'iam-contracts/conformance';
import { describe, expect, test } from 'vitest';
import { SUITES } from './faults/suites.js';

describe.each(Object.entries(SUITES))('%s', (_, { faults, checks }) => {
  test('with no fault, the adapter passes every check', async () => {
    expect(
      (await runChecks(checks(() => false))).results.filter(({ status }) => status === 'failed'),
    ).toEqual([]);
  });

  test.each(Object.entries(faults))('an adapter that %s fails %s', async (fault, rule) => {
    const ofRule = checks((one) => one === fault).filter((check) => check.rule === rule);
    const runAll = async () => {
      for (const check of ofRule) await check.run();
    };
    await expect(runAll()).rejects.toThrow(`${rule}: `);
  });
});

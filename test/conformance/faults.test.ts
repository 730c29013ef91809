import { runChecks } from 'iam-contracts/conformance';
import { describe, expect, test } from 'vitest';
import { SUITES } from './faults/suites.js';

/** Ids are random, and in a race the last call may be either. */
const stable = (message: string) =>
  message
    .replace(/\. The last call was .*/s, '')
    .replace(/[\w+/=-]{4}…[\w+/=-]{4}|(?<=the handle ")\w+/g, '<id>');

describe.each(Object.entries(SUITES))('%s', (name, { faults, checks }) => {
  test('with no fault, the adapter passes every check', async () => {
    const { results } = await runChecks(checks(() => false));
    expect(results.filter(({ status }) => status === 'failed')).toEqual([]);
  });

  test('each fault fails its rule with the recorded message, and each check catches a fault', async () => {
    const unproven = new Set(checks(() => false).map((check) => check.name));
    const lines: string[] = [];
    for (const [fault, rule] of Object.entries(faults)) {
      const { results } = await runChecks(
        checks((one) => one === fault).filter((check) => check.rule === rule),
      );
      const failures = results.filter(({ status }) => status === 'failed');
      expect.soft(failures, `an adapter that ${fault} must fail ${rule}`).not.toEqual([]);
      for (const failure of failures) unproven.delete(failure.name);
      lines.push(`An adapter that ${fault}`, ...failures.map(({ message }) => `  ${stable(message!)}`));
    }
    expect.soft([...unproven]).toEqual([]);
    await expect(`${lines.join('\n')}\n`).toMatchFileSnapshot(`faults/messages/${name}.txt`);
  });
});

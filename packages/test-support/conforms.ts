import { readFileSync } from 'node:fs';
import { formatReport, runChecks, type Check } from 'iam-contracts/conformance';
import { expect, test } from 'vitest';

/** Starting a server is part of a check's time. */
export const timeoutMs = 30_000;

/** Text that is syntax in a key, a filter, a tuple or a query. */
export const AWKWARD = ['*', 'a*', 'a#member', 'a:b', 'a@b', `o'k "x"`, '(a)', 'a|b', 'a\\', '订单', 'Zoë'];

/** Runs a suite, prints its report, and holds it to its row in the manual. */
export function conforms(contract: string, engine: string, checks: readonly Check[]) {
  test(`${contract} on ${engine} conforms, as the manual says`, { timeout: 600_000 }, async () => {
    const report = await runChecks(checks);
    process.stdout.write(`${contract} on ${engine}\n${formatReport(report).replace(/^/gm, '  ')}\n`);
    expect(report.results.filter(({ status }) => status === 'failed')).toEqual([]);
    const rows = readFileSync('../../docs/engines.md', 'utf8')
      .split('\n')
      .map((line) =>
        line
          .split('|')
          .slice(1, 5)
          .map((cell) => cell.trim()),
      );
    const row = rows.find(([name, on]) => name === `\`${contract}\`` && on === engine);
    expect(row?.slice(2)).toEqual([`${report.passed}`, `${report.skipped}`]);
  });
}

export async function collect<T>(items: AsyncIterable<T>) {
  const list: T[] = [];
  for await (const item of items) list.push(item);
  return list;
}

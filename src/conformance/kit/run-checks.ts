import { kindOf } from '../../internal/errors/describe.js';
import { refuse, ROOT, under } from '../../internal/errors/refuse.js';
import { readAdapter } from '../../internal/values/read-adapter.js';
import { readRecord } from '../../internal/values/read-container.js';
import { readRequiredItems } from '../../internal/values/read-items.js';
import { readString } from '../../internal/values/read-text.js';
import type { Check } from './check.js';

/** The result of one {@link Check}. */
export interface CheckResult {
  /** The rule's id. */
  readonly rule: string;
  /** The check's name. */
  readonly name: string;
  /** Whether it passed, failed or was skipped. */
  readonly status: 'passed' | 'failed' | 'skipped';
  /** Why it failed or was skipped. */
  readonly message: string | null;
  /** What the check left untested, one line for each thing. */
  readonly note?: string;
}

/** The result of {@link runChecks}. */
export interface CheckReport {
  /** How many checks passed. */
  readonly passed: number;
  /** How many failed. A conforming adapter has none. */
  readonly failed: number;
  /** How many the harness could not run. */
  readonly skipped: number;
  /** One for each check, in order. */
  readonly results: readonly CheckResult[];
}

/**
 * Runs checks one after another without a test runner, and returns a report. A failed check appears in the
 * report, and does not make the call reject.
 *
 * @throws A `ContractError` if `checks` is not a collection of checks.
 *
 * @example
 * ```ts
 * const checks = sessionRegistryChecks({ create: ({ clock }) => new MemorySessionRegistry({ clock }) });
 * console.log(formatReport(await runChecks(checks)));
 * ```
 */
export async function runChecks(checks: Iterable<Check>): Promise<CheckReport> {
  const results: CheckResult[] = [];
  for (const check of under('checks', readChecks, checks)) {
    const outcome = await outcomeOf(check);
    // A run can add to the note, so it is read afterwards.
    const { rule, name, note } = check;
    results.push(Object.freeze({ rule, name, ...outcome, ...(note && { note }) }));
  }
  const count = (status: CheckResult['status']): number =>
    results.filter((result) => result.status === status).length;
  return Object.freeze({
    passed: count('passed'),
    failed: count('failed'),
    skipped: count('skipped'),
    results: Object.freeze(results),
  });
}

/**
 * Returns a report as readable lines: each check that failed or was skipped with its reason, then any notes,
 * and then the counts.
 *
 * @throws A `ContractError` if the report is malformed.
 */
export function formatReport(report: CheckReport): string {
  const { passed, failed, skipped, results } = under('report', readReport, report);
  const lines = results
    .filter(({ status }) => status !== 'passed')
    .flatMap(({ rule, name, status, message }) => [
      `${status === 'failed' ? 'FAIL' : 'skip'} ${name}`,
      `     ${(message ?? '').replace(`${rule}: `, '')}`,
    ]);
  const notes = new Set(results.flatMap(({ note }) => note?.split('\n').map((line) => `note ${line}`) ?? []));
  return [...lines, ...notes, `${passed} passed, ${failed} failed, ${skipped} skipped`].join('\n');
}

function readChecks(value: unknown): Check[] {
  if (typeof (value as Partial<Iterable<Check>> | undefined)?.[Symbol.iterator] !== 'function')
    refuse(ROOT, 'the checks of a suite', kindOf(value));
  return Array.from(value as Iterable<Check>, (check, index) => readAdapter(check, 'run', index));
}

function readReport(value: unknown): CheckReport {
  readRequiredItems(readRecord(value, ROOT).results, 'results', (result) =>
    readString(readRecord(result, ROOT).message ?? '', 'message'),
  );
  return value as CheckReport;
}

async function outcomeOf(check: Check): Promise<Pick<CheckResult, 'status' | 'message'>> {
  if (check.skip !== null) return { status: 'skipped', message: check.skip };
  try {
    await check.run();
    return { status: 'passed', message: null };
  } catch (error) {
    return { status: 'failed', message: error instanceof Error ? error.message : String(error) };
  }
}

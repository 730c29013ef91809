import { kindOf } from '../internal/errors/describe.js';
import { refuse } from '../internal/errors/refuse.js';
import { readOneOf } from '../internal/values/read-scalar.js';
import type { Group } from './assign-keys.js';
import type { Entry } from './inventory-rows.js';
import { inferRisk } from './keys.js';
import type { RiskLevel } from './manifest.js';
import { RISKS } from './parse-manifest.js';

/** Reads the option `riskOf`, and gives what rates a permission by it: the highest risk of any of its names. */
export function readRiskOf(option: unknown): (permission: Group<Entry>) => RiskLevel {
  if (option === undefined || option === null) return ({ slug }) => inferRisk(slug);
  if (typeof option !== 'function') refuse('riskOf', 'a function', kindOf(option));
  const riskOf = option as (name: string) => unknown;
  return ({ slug, entries }) =>
    [...new Set(entries.map(({ name }) => name))]
      .map((name) => readOneOf(RISKS, riskOf(name) ?? inferRisk(slug), ['riskOf', name]))
      .reduce((a, b) => (RISKS.indexOf(a) < RISKS.indexOf(b) ? b : a));
}

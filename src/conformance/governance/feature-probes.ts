import {
  Decision,
  FeatureContext,
  type AuthorizationEngine,
  type DecisionQuery,
  type FeatureContextOptions,
  type FeatureScope,
} from '../../contracts/index.js';
import type { Check, Probe } from '../kit/check.js';
import { expectSame } from '../kit/expect.js';
import { ADA } from '../kit/probes.js';
import { atOnceAndInTurn } from '../kit/schedules.js';

/** Notes what it is asked, and answers as told. */
export interface ScriptedEngine extends Pick<AuthorizationEngine, 'check'> {
  readonly queries: DecisionQuery[];
  answer: (query: DecisionQuery) => unknown;
}

export type Where = Partial<FeatureContextOptions>;

export type Row = readonly [where: Where, enabled: boolean, mode: string];

/** Makes a check that runs on a scope with these `features`. */
export type DefineOnFeatures<Adapter = FeatureScope> = (
  rule: string,
  title: string,
  features: object,
  probe: Probe<Adapter, { engine: ScriptedEngine }>,
) => Check;

export const EVERYWHERE = { applicationKey: 'shop', roleKey: 'shop:clerk', subject: ADA };

export function contextOf(where: Where): FeatureContext {
  return new FeatureContext({ feature: 'pim', ...where });
}

export function scriptedEngine(): ScriptedEngine {
  const engine: ScriptedEngine = {
    queries: [],
    answer: () => Decision.allow(),
    async check(query) {
      engine.queries.push(query);
      return (await engine.answer(query)) as Decision;
    },
  };
  return engine;
}

export function resolves(...rows: Row[]): Probe<FeatureScope> {
  return async (scope) => {
    await atOnceAndInTurn(rows, async ([where, enabled, mode]) => {
      const place = Object.entries({ feature: 'pim', ...where })
        .map(([key, value]) => `${key} "${String(value)}"`)
        .join(', ');
      expectSame(`isEnabled for ${place}`, await scope.isEnabled(contextOf(where)), enabled);
      expectSame(`mode for ${place}`, await scope.mode(contextOf(where)), mode);
    });
  };
}

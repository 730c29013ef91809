import { Decision, type BatchAuthorizationEngine } from '../../contracts/index.js';
import type { Check } from '../kit/check.js';
import { print } from '../kit/describe.js';
import { expectSame, expectValue } from '../kit/expect.js';
import type { DefineOnPolicy } from './engine-harness.js';
import { allow, answers, deny, queryOf, REFUND, REFUNDS, VIEWS } from './engine-probes.js';

/** ENGINE-2, for a harness that opts in. Some engines skip a rule whose condition fails to evaluate, and then the grant wins. */
export function conditionCheck(check: DefineOnPolicy): Check {
  const refund = (amount: number): { permission: string; context: { amount: number } } => ({
    permission: REFUND,
    context: { amount },
  });
  return check(
    'ENGINE-2',
    'a deny whose condition cannot be evaluated never allows',
    [],
    { grants: [VIEWS, REFUNDS], conditionalDenies: [{ ...REFUNDS, attribute: 'amount', above: 500 }] },
    async (engine, asking) => {
      await answers(allow(), allow(refund(500)), deny(refund(501)))(engine, asking);
      const contexts = [
        {},
        { Amount: 900 },
        ...[null, 'a lot', '900', [900], { value: 900 }].map((amount) => ({ amount })),
      ];
      for (const context of contexts) {
        const query = queryOf(deny({ permission: REFUND, context }));
        const batch = asking.isBatch ? await (engine as BatchAuthorizationEngine).checkAll([query]) : [];
        // The deny may be an unavailable one.
        for (const decision of [await engine.check(query), ...batch])
          expectSame(
            `the outcome for the context ${print(context)}, under a deny for an amount above 500,`,
            expectValue('the decision', decision, Decision).outcome,
            'deny',
          );
      }
    },
  );
}

import {
  aalSatisfies,
  ContractError,
  Decision,
  DecisionQuery,
  SubjectRef,
  type AuthorizationEngine,
} from 'iam-contracts';

const clerk = new SubjectRef('user', 42);

function noLists(): never {
  throw new ContractError('unsupported', 'this engine has no lists');
}

// A small engine: the clerk may view orders, and refund them after a second factor.
const engine: AuthorizationEngine = {
  async check({ subject, permission, currentAal }) {
    if (!subject.equals(clerk)) return Decision.deny();
    if (permission === 'shop:orders.view') return Decision.allow();
    if (permission !== 'shop:orders.refund') return Decision.deny();
    return aalSatisfies(currentAal, 'aal2') ? Decision.allow() : Decision.stepUp();
  },
  listSubjects: noLists,
  listResources: noLists,
};

const query = DecisionQuery.fromJSON({
  subject: { type: 'user', id: '42' },
  permission: 'shop:orders.refund',
  context: [],
});
console.log(
  `The PHP client asks for ${query.permission}; our engine says ${(await engine.check(query)).outcome}.`,
);

for (const data of [{ allowed: true }, { allowed: false }, { allowed: true, requires_step_up: true }]) {
  const { outcome, granted } = Decision.fromResponse({ data });
  console.log(`The PHP server answers ${JSON.stringify(data)}: ${outcome}, granted: ${granted}.`);
}

import { Aal, aalSatisfies, SubjectRef } from '../../contracts/index.js';
import {
  rulesFor,
  type Policy,
  type PolicyQuery,
  type PolicyScope,
} from '../../internal/test-aids/policy.js';
import { own } from '../../internal/values/own.js';
import type { Check } from '../kit/check.js';
import { ADA, BOB, times } from '../kit/probes.js';
import { diceOf, type Dice } from '../kit/walk.js';
import type { Abilities, DefineOnPolicy, EngineOffer } from './engine-harness.js';
import { answers, CLERK, REFUND, VIEW, WIPE, type Row } from './engine-probes.js';

const PERMISSIONS = [VIEW, REFUND, WIPE];
const SUBJECTS = [ADA, ADA, BOB, new SubjectRef('group', '7')];
const PLACES = {
  organizationId: ['org_1', 'org_2'],
  applicationKey: ['shop', 'hr'],
  resource: ['order:1', 'order:2', 'invoice:1'],
};
const RELATIONS = ['editor', 'viewer'];

/** ENGINE-1 to ENGINE-8 together, on policies that nobody chose. Each uses all that the engine offers. */
export function randomChecks(check: DefineOnPolicy, abilities: Abilities): Check[] {
  return [1, 2].map((seed) => {
    const dice = diceOf(seed);
    const policy = randomPolicy(dice, abilities);
    const rows = times(50, () => randomRows(dice, policy)).flat();
    return check(
      'ENGINE-1',
      `random policy ${seed} gives each of ${rows.length} queries its due`,
      [],
      policy,
      answers(...rows),
    );
  });
}

export function randomPolicy(
  { pick, below }: Dice,
  { offers, maxAal, rolesPerOrganization }: Abilities,
): Policy {
  const scope = (odds: number): PolicyScope => ({
    subject: String(pick(SUBJECTS)),
    ...Object.fromEntries(
      Object.entries(PLACES).flatMap(([part, names]) => (below(10) < odds ? [[part, pick(names)]] : [])),
    ),
  });
  const holder = (): PolicyScope =>
    rolesPerOrganization ? { ...scope(0), organizationId: pick(PLACES.organizationId) } : scope(7);
  const some = <Rule>(offer: EngineOffer, count: number, make: () => Rule): Rule[] =>
    distinct(times(offers.includes(offer) ? count : 0, make));
  return {
    grants: distinct(times(10, () => ({ ...scope(6), permission: pick(PERMISSIONS) }))),
    denies: some('denies', 5, () => ({ ...scope(7), permission: pick(PERMISSIONS) })),
    roles: offers.includes('roles') ? CLERK.roles : {},
    // One holder for each role in a place, since a harness may write a role's permissions with each.
    roleGrants: distinct(
      some('roles', 10, () => ({ ...holder(), role: pick(Object.keys(CLERK.roles)) })),
      'subject',
    ),
    relations: some('relations', 10, () => {
      const { applicationKey, ...rest } = scope(6);
      return { ...rest, relation: pick(RELATIONS), resource: pick(PLACES.resource) };
    }),
    requiredAal: offers.includes('stepUp') ? { [REFUND]: 'aal2', [WIPE]: maxAal } : {},
  };
}

/** A query, and a few that differ from it in one field. */
export function randomRows({ pick }: Dice, policy: Policy): Row[] {
  const random = (): PolicyQuery & { currentAal: Aal } => ({
    subject: String(pick(SUBJECTS)),
    permission: pick(PERMISSIONS),
    organizationId: pick([...PLACES.organizationId, null]),
    applicationKey: pick([...PLACES.applicationKey, null]),
    resource: pick([...PLACES.resource, null]),
    relation: pick([...RELATIONS, null]),
    currentAal: pick(Object.values(Aal)),
  });
  const base = random();
  const changes = times(2, () => pick(Object.entries(random()))).map(([key, value]) => ({
    ...base,
    [key]: value,
  }));
  return [base, ...changes].map((query): Row => {
    const { denies, allows } = rulesFor(policy, query);
    const needed = own(policy.requiredAal, query.permission) ?? Aal.AAL1;
    const allowed = aalSatisfies(query.currentAal, needed) ? 'allow' : `step_up to ${needed}`;
    return [
      { ...query, subject: SubjectRef.parse(query.subject) },
      denies.length > 0 || allows.length === 0 ? 'deny' : allowed,
    ];
  });
}

/** A store may refuse a row that it has. */
function distinct<Rule>(rules: readonly Rule[], ignored = ''): Rule[] {
  const keyOf = (rule: Rule): string => JSON.stringify(Object.entries({ ...rule, [ignored]: null }).sort());
  return [...new Map(rules.map((rule) => [keyOf(rule), rule])).values()];
}

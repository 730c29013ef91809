import type { Check } from '../kit/check.js';
import { BOB, nearNames } from '../kit/probes.js';
import { together } from '../kit/schedules.js';
import type { Abilities, DefineOnPolicy } from './engine-harness.js';
import {
  allow,
  answers,
  AS_EDITOR,
  CLERK,
  deny,
  EDITS,
  expectAnswer,
  REFUND,
  REFUNDS,
  subject,
  VIEW,
  VIEWS,
  WIPE,
} from './engine-probes.js';

const SHOP = { organizationId: 'org_1', applicationKey: 'shop' };

/** ENGINE-1 to ENGINE-3: what allows, and what overrides it. */
export function grantChecks(check: DefineOnPolicy): Check[] {
  const nearPermissions = [
    REFUND,
    'shop:orders',
    `${VIEW}_all`,
    'hr:orders.view',
    'shop:*',
    'constructor',
    `${VIEW}.all`,
    ...nearNames(VIEW),
  ];
  return [
    check(
      'ENGINE-1',
      'an empty policy denies',
      [],
      {},
      answers(
        deny(),
        deny({ currentAal: 'aal3', explain: true }),
        deny({ context: { allowed: true, admin: true } }),
        deny(AS_EDITOR),
      ),
    ),
    check(
      'ENGINE-1',
      'a grant allows its exact permission alone',
      [],
      { grants: [VIEWS] },
      answers(
        allow(),
        allow({ explain: true }),
        deny({ subject: BOB }),
        ...nearPermissions.map((permission) => deny({ permission })),
      ),
    ),
    check(
      'ENGINE-1',
      'a role allows its permissions, to its holders',
      ['roles'],
      { ...CLERK, roleGrants: [{ subject, role: 'shop:clerk' }] },
      answers(allow(), allow({ permission: REFUND }), deny({ permission: WIPE }), deny({ subject: BOB })),
    ),
    check(
      'ENGINE-1',
      'roles whose names nearly match keep their own permissions',
      ['roles'],
      {
        roles: {
          'shop:clerk_1': [VIEW],
          'shop:clerk_10': [WIPE],
          'shop:clerkx1': [WIPE],
          'shop:clerk': [WIPE],
          'shop:lead': [REFUND],
        },
        roleGrants: [
          { subject, role: 'shop:clerk_1' },
          { subject, role: 'shop:lead' },
        ],
      },
      answers(
        allow(),
        allow({ permission: REFUND }),
        deny({ permission: WIPE }),
        ...nearPermissions.slice(1).map((permission) => deny({ permission })),
      ),
    ),
    check(
      'ENGINE-2',
      'a deny overrides a grant, broader or narrower',
      ['denies'],
      {
        grants: [VIEWS, { ...REFUNDS, resource: 'order:1' }, { subject, permission: WIPE }],
        denies: [{ ...VIEWS, resource: 'order:1' }, REFUNDS, { subject, permission: WIPE }],
      },
      answers(
        deny({ resource: 'order:1' }),
        deny({ permission: REFUND, resource: 'order:1' }),
        deny({ permission: WIPE, currentAal: 'aal3' }),
        allow({ resource: 'order:2' }),
      ),
    ),
    check(
      'ENGINE-2',
      'a deny overrides a grant across organizations and applications',
      ['denies'],
      {
        grants: [{ ...VIEWS, ...SHOP }, REFUNDS, { subject, permission: WIPE }],
        denies: [
          VIEWS,
          { ...REFUNDS, organizationId: 'org_1' },
          { subject, permission: WIPE, applicationKey: 'shop' },
        ],
      },
      answers(
        ...[VIEW, REFUND, WIPE].map((permission) => deny({ ...SHOP, permission })),
        allow({ permission: REFUND }),
      ),
    ),
    check(
      'ENGINE-2',
      'a deny overrides a role',
      ['denies', 'roles'],
      { ...CLERK, roleGrants: [{ subject, role: 'shop:clerk' }], denies: [VIEWS] },
      answers(deny(), allow({ permission: REFUND })),
    ),
    check(
      'ENGINE-2',
      'a deny overrides a relation',
      ['denies', 'relations'],
      { relations: [EDITS], denies: [VIEWS] },
      answers(deny(AS_EDITOR), allow({ ...AS_EDITOR, permission: REFUND })),
    ),
    check(
      'ENGINE-3',
      'queries that are repeated, later or at once, keep their answers',
      [],
      { grants: [VIEWS] },
      async (engine, { clock }) => {
        for (let round = 0; round < 3; round++) {
          await together(12, (index) =>
            expectAnswer(engine, index % 2 === 0 ? allow() : deny({ subject: BOB })),
          );
          clock.advance(60_000);
        }
      },
    ),
  ];
}

/** ENGINE-6: levels. */
export function stepUpChecks(check: DefineOnPolicy, { maxAal }: Abilities): Check[] {
  const requiredAal = { [REFUND]: 'aal2', [WIPE]: maxAal } as const;
  return [
    check(
      'ENGINE-6',
      'a level too low asks for the right one',
      ['stepUp'],
      { requiredAal, grants: [VIEWS, REFUNDS, { subject, permission: WIPE }] },
      answers(
        allow(),
        [{ permission: REFUND }, 'step_up to aal2'],
        [{ permission: REFUND, context: { current_aal: 'aal3', currentAal: 'aal3' } }, 'step_up to aal2'],
        allow({ permission: REFUND, currentAal: 'aal2' }),
        allow({ permission: REFUND, currentAal: 'aal3' }),
        [{ permission: WIPE }, `step_up to ${maxAal}`],
        [{ permission: WIPE, currentAal: 'aal2' }, maxAal === 'aal3' ? 'step_up to aal3' : 'allow'],
        allow({ permission: WIPE, currentAal: 'aal3' }),
      ),
    ),
    check(
      'ENGINE-6',
      'a subject with no grant is not asked to step up',
      ['stepUp'],
      { requiredAal, grants: [{ ...REFUNDS, organizationId: 'org_1' }] },
      answers(
        deny({ permission: WIPE }),
        deny({ permission: WIPE, currentAal: 'aal3' }),
        deny({ permission: REFUND, organizationId: 'org_2' }),
      ),
    ),
    check(
      'ENGINE-6',
      'a denied subject is not asked to step up',
      ['stepUp', 'denies'],
      { requiredAal, grants: [REFUNDS], denies: [REFUNDS] },
      answers(deny({ permission: REFUND })),
    ),
    check(
      'ENGINE-6',
      'a role does not skip the step-up',
      ['stepUp', 'roles'],
      { requiredAal, ...CLERK, roleGrants: [{ subject, role: 'shop:clerk' }] },
      answers([{ permission: REFUND }, 'step_up to aal2'], allow({ permission: REFUND, currentAal: 'aal2' })),
    ),
    check(
      'ENGINE-6',
      'a relation does not skip the step-up',
      ['stepUp', 'relations'],
      { requiredAal, relations: [EDITS] },
      answers(
        [{ ...AS_EDITOR, permission: REFUND }, 'step_up to aal2'],
        allow({ ...AS_EDITOR, permission: REFUND, currentAal: 'aal2' }),
      ),
    ),
  ];
}

/** ENGINE-8: relations. */
export function relationChecks(check: DefineOnPolicy): Check[] {
  return [
    check(
      'ENGINE-8',
      'the relation of a query allows it on that resource alone',
      ['relations'],
      { relations: [EDITS, { ...EDITS, relation: 'viewer', resource: 'order:2' }] },
      answers(
        allow(AS_EDITOR),
        allow({ ...AS_EDITOR, permission: WIPE }),
        deny({ resource: 'order:1' }),
        deny({ ...AS_EDITOR, relation: 'viewer' }),
        ...['order:2', 'order:10', 'order:_', 'order:%', 'order:*', 'invoice:1', '1', null].map((resource) =>
          deny({ ...AS_EDITOR, resource }),
        ),
      ),
    ),
    check(
      'ENGINE-8',
      'a grant still allows a query whose relation is not held',
      [],
      { grants: [VIEWS] },
      answers(allow(AS_EDITOR), allow({ relation: 'editor' })),
    ),
  ];
}

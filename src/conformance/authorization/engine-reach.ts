import type { DecisionQueryOptions } from '../../contracts/index.js';
import type { Check } from '../kit/check.js';
import { NEAR_SUBJECTS, nearNames } from '../kit/probes.js';
import type { Abilities, DefineOnPolicy } from './engine-harness.js';
import {
  allow,
  answers,
  AS_EDITOR,
  CLERK,
  deny,
  EDITS,
  REFUND,
  REFUNDS,
  subject,
  VIEWS,
  type Row,
} from './engine-probes.js';

/** A context whose facts are named like the query's own fields. */
const POSING = {
  organizationId: 'org_1',
  organization: 'org_1',
  applicationKey: 'shop',
  application: 'shop',
  resource: 'order:1',
};

const SECOND_PLACE = { organizationId: 'org_2', applicationKey: 'hr', resource: 'order:2' };
const SEPARATORS = ['', ':', '|', '/', '.', '-', '_', ','];

/** ENGINE-4 and ENGINE-5: how far a rule reaches. */
export function reachChecks(check: DefineOnPolicy, { rolesPerOrganization }: Abilities): Check[] {
  const own = (index: number): string => `shop:p${index}`;
  const everyPair = (query: (index: number) => Partial<DecisionQueryOptions>): Row[] =>
    NEAR_SUBJECTS.flatMap((asker, a) =>
      NEAR_SUBJECTS.map((_, b) => (a === b ? allow : deny)({ subject: asker, ...query(b) })),
    );
  const PLACE = { organizationId: 'org_1', applicationKey: 'shop', resource: 'order:1' };
  const ELSEWHERE = {
    organizationId: ['org_2', ...nearNames('org_1'), null],
    applicationKey: ['hr', ...nearNames('shop')],
    resource: [
      ...['2', '10', '01', '1.0', '1 ', '1:2', '1/2', '*', '%', '_', '.'].map((id) => `order:${id}`),
      'invoice:1',
      '1',
      null,
    ],
  };
  const parts = ['organizationId', 'applicationKey', 'resource'] as const;
  const neighbours = [PLACE, ...parts.map((part) => ({ ...PLACE, [part]: SECOND_PLACE[part] }))];
  const elsewhere = parts.flatMap((part) => ELSEWHERE[part].map((other) => ({ ...PLACE, [part]: other })));
  const roleParts = rolesPerOrganization ? parts.slice(0, 1) : parts;
  const heldIn = (place: typeof PLACE): object =>
    Object.fromEntries(roleParts.map((part) => [part, place[part]]));
  const isHeld = (place: Partial<DecisionQueryOptions>): boolean =>
    roleParts.every((part) => place[part] === PLACE[part]);
  return [
    check(
      'ENGINE-4',
      'a grant reaches no subject that nearly matches',
      [],
      { grants: NEAR_SUBJECTS.map((holder, index) => ({ subject: String(holder), permission: own(index) })) },
      answers(...everyPair((index) => ({ permission: own(index) }))),
    ),
    check(
      'ENGINE-4',
      'a role reaches no subject that nearly matches',
      ['roles'],
      { ...CLERK, roleGrants: [{ subject, role: 'shop:clerk' }] },
      answers(allow(), ...NEAR_SUBJECTS.slice(1).map((other) => deny({ subject: other }))),
    ),
    check(
      'ENGINE-4',
      'a relation reaches no subject that nearly matches',
      ['relations'],
      {
        relations: NEAR_SUBJECTS.map((holder, index) => ({
          subject: String(holder),
          relation: 'editor',
          resource: `order:${index}`,
        })),
      },
      answers(...everyPair((index) => ({ relation: 'editor', resource: `order:${index}` }))),
    ),
    ...parts.map((part) =>
      check(
        'ENGINE-5',
        `a grant stays within the ${part} that it names`,
        [],
        { grants: [{ ...VIEWS, [part]: PLACE[part] }] },
        answers(
          allow(PLACE),
          allow({ [part]: PLACE[part] }),
          deny(),
          deny({ context: POSING }),
          ...ELSEWHERE[part].map((other) => deny({ ...PLACE, [part]: other })),
        ),
      ),
    ),
    check(
      'ENGINE-5',
      'a grant that names no place applies in all',
      [],
      { grants: [VIEWS] },
      answers(allow(PLACE), ...elsewhere.map(allow)),
    ),
    check(
      'ENGINE-5',
      'grants in two places do not add up to a third',
      [],
      {
        grants: [
          { ...VIEWS, ...PLACE },
          { ...VIEWS, ...SECOND_PLACE },
        ],
      },
      answers(allow(PLACE), allow(SECOND_PLACE), ...elsewhere.map(deny)),
    ),
    check(
      'ENGINE-5',
      'places that read alike when they are joined stay apart',
      [],
      {
        grants: [
          ...SEPARATORS.map((mark) => ({ ...VIEWS, organizationId: `org${mark}1`, applicationKey: 'shop' })),
          ...['null', 'undefined'].map((organizationId) => ({ ...VIEWS, organizationId })),
          { ...VIEWS, resource: 'order:a' },
        ],
      },
      answers(
        ...SEPARATORS.flatMap((mark) => [
          allow({ organizationId: `org${mark}1`, applicationKey: 'shop' }),
          deny({ organizationId: 'org', applicationKey: `1${mark}shop` }),
        ]),
        allow({ organizationId: 'null' }),
        deny(),
        deny({ resource: 'order:A' }),
      ),
    ),
    check(
      'ENGINE-5',
      'a role that is held in places which differ in one part counts in each',
      ['roles'],
      {
        ...CLERK,
        roleGrants: neighbours
          .slice(0, roleParts.length + 1)
          .map((place) => ({ subject, role: 'shop:clerk', ...heldIn(place) })),
      },
      answers(
        ...neighbours.map(allow),
        deny({ ...SECOND_PLACE, ...(rolesPerOrganization && { organizationId: 'org_3' }) }),
      ),
    ),
    check(
      'ENGINE-5',
      'a grant or a deny in places which differ in one part counts in each',
      ['denies'],
      {
        grants: [REFUNDS, ...neighbours.map((place) => ({ ...VIEWS, ...place }))],
        denies: neighbours.map((place) => ({ ...REFUNDS, ...place })),
      },
      answers(
        ...neighbours.flatMap((place) => [allow(place), deny({ ...place, permission: REFUND })]),
        deny(SECOND_PLACE),
      ),
    ),
    check(
      'ENGINE-5',
      'a role stays within its place',
      ['roles'],
      { ...CLERK, roleGrants: [{ subject, role: 'shop:clerk', ...heldIn(PLACE) }] },
      answers(allow(PLACE), ...elsewhere.map((place) => (isHeld(place) ? allow : deny)(place))),
    ),
    check(
      'ENGINE-5',
      'a deny stays within its place and subject',
      ['denies'],
      {
        grants: [VIEWS],
        denies: [
          { ...VIEWS, ...PLACE },
          ...NEAR_SUBJECTS.slice(1).map((other) => ({ ...VIEWS, subject: String(other) })),
        ],
      },
      answers(deny(PLACE), ...elsewhere.map(allow)),
    ),
    check(
      'ENGINE-5',
      'a relation stays within its organization',
      ['relations'],
      {
        relations: [
          { ...EDITS, organizationId: 'org_1' },
          { ...EDITS, resource: 'order:2' },
        ],
      },
      answers(
        allow({ ...AS_EDITOR, ...PLACE }),
        allow({ ...AS_EDITOR, ...PLACE, resource: 'order:2' }),
        ...ELSEWHERE.organizationId.map((organizationId) => deny({ ...AS_EDITOR, organizationId })),
      ),
    ),
  ];
}

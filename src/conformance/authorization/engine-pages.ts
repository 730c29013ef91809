import { large, type Check } from '../kit/check.js';
import { MANY, times } from '../kit/probes.js';
import type { DefineOnPolicy } from './engine-harness.js';
import { allow, answers, deny, subject, VIEWS } from './engine-probes.js';

const EDGES = [0, 100, 500, 1000, MANY - 1];
// Padded, so that the last rule is also the last in any sort.
const numbered = (index: number): string => `${index}`.padStart(4, '0');
const order = (index: number): string => `order:${numbered(index)}`;
const permission = (index: number): string => `shop:p${numbered(index)}`;

/** ENGINE-1 and ENGINE-2, for a subject with more rules than a page holds. */
export function pageChecks(check: DefineOnPolicy): Check[] {
  const onEachOrder = times(MANY, (index) => ({ ...VIEWS, resource: order(index) }));
  return [
    check(
      'ENGINE-1',
      'the last of 1,100 grants allows too',
      [],
      { grants: onEachOrder },
      large(
        answers(...EDGES.map((index) => allow({ resource: order(index) })), deny({ resource: order(MANY) })),
      ),
    ),
    check(
      'ENGINE-1',
      'the last of a role’s 1,100 permissions allows too',
      ['roles'],
      { roles: { 'shop:clerk': times(MANY, permission) }, roleGrants: [{ subject, role: 'shop:clerk' }] },
      large(answers(...EDGES.map((index) => allow({ permission: permission(index) })), deny())),
    ),
    check(
      'ENGINE-1',
      'the last of 1,100 roles allows too',
      ['roles'],
      {
        roles: Object.fromEntries(times(MANY, (index) => [`shop:r${numbered(index)}`, [permission(index)]])),
        roleGrants: times(MANY, (index) => ({ subject, role: `shop:r${numbered(index)}` })),
      },
      large(answers(...EDGES.map((index) => allow({ permission: permission(index) })), deny())),
    ),
    check(
      'ENGINE-2',
      'the last of 1,100 denies overrides too',
      ['denies'],
      { grants: [VIEWS], denies: onEachOrder },
      large(
        answers(...EDGES.map((index) => deny({ resource: order(index) })), allow({ resource: order(MANY) })),
      ),
    ),
  ];
}

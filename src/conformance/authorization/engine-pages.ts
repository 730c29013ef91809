import type { Policy } from '../../internal/test-aids/policy.js';
import { large, onManyRows, type Check } from '../kit/check.js';
import { long, times } from '../kit/probes.js';
import type { DefineOnPolicy } from './engine-harness.js';
import { allow, answers, deny, subject, VIEWS, type Row } from './engine-probes.js';

// Padded, so that the last rule is also the last in any sort.
const numbered = (index: number): string => `${index}`.padStart(4, '0');
const order = (index: number): string => `order:${numbered(index)}`;
const permission = (index: number): string => `shop:p${numbered(index)}`;
const role = (index: number): string => `shop:r${numbered(index)}`;
const onEachOrder = (count: number): Policy['grants'] =>
  times(count, (index) => ({ ...VIEWS, resource: order(index) }));

/** Asks about the rules at the edges of the usual pages, and about one that is not there. */
function atEdges(count: number, within: (index: number) => Row, beyond: Row): ReturnType<typeof answers> {
  return large(
    answers(...[0, 100, 500, 1000, count - 1].filter((index) => index < count).map(within), beyond),
  );
}

/** ENGINE-1 and ENGINE-2, for a subject with more rules than a page holds, and for names that are longer than a short column. */
export function pageChecks(check: DefineOnPolicy): Check[] {
  const holdsEach = (count: number): ReturnType<typeof answers> =>
    atEdges(count, (index) => allow({ permission: permission(index) }), deny());
  const withLongNames = (end: number): Row[0][] => [
    { permission: long(end, 'shop:') },
    { organizationId: long(end) },
    { applicationKey: long(end) },
    { resource: long(end, 'order:') },
  ];
  return [
    check(
      'ENGINE-1',
      'long names that differ only in their ends stay apart',
      [],
      { grants: withLongNames(1).map((names) => ({ ...VIEWS, ...names }) as typeof VIEWS) },
      answers(...withLongNames(1).map(allow), ...withLongNames(2).map(deny)),
    ),
    onManyRows((count) =>
      check(
        'ENGINE-1',
        'the last of many grants allows too',
        [],
        { grants: onEachOrder(count) },
        atEdges(count, (index) => allow({ resource: order(index) }), deny({ resource: order(count) })),
      ),
    ),
    onManyRows((count) =>
      check(
        'ENGINE-1',
        'the last of a role’s many permissions allows too',
        ['roles'],
        { roles: { 'shop:clerk': times(count, permission) }, roleGrants: [{ subject, role: 'shop:clerk' }] },
        holdsEach(count),
      ),
    ),
    onManyRows((count) =>
      check(
        'ENGINE-1',
        'the last of many roles allows too',
        ['roles'],
        {
          roles: Object.fromEntries(times(count, (index) => [role(index), [permission(index)]])),
          roleGrants: times(count, (index) => ({ subject, role: role(index) })),
        },
        holdsEach(count),
      ),
    ),
    onManyRows((count) =>
      check(
        'ENGINE-2',
        'the last of many denies overrides too',
        ['denies'],
        { grants: [VIEWS], denies: onEachOrder(count) },
        atEdges(count, (index) => deny({ resource: order(index) }), allow({ resource: order(count) })),
      ),
    ),
  ];
}

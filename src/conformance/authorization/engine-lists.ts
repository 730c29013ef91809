import {
  ResourceRef,
  SubjectRef,
  type AuthorizationEngine,
  type ListOptions,
} from '../../contracts/index.js';
import { large, onManyRows, type Check } from '../kit/check.js';
import { collect, expectMembers, expectValue } from '../kit/expect.js';
import { ADA, BOB, NEAR_SUBJECTS, nearNames, times } from '../kit/probes.js';
import type { DefineOnPolicy } from './engine-harness.js';
import { subject } from './engine-probes.js';

/** More than a page. Most ids come under two types, so that some page ends between them. */
const many = (count: number, type: string, other: string): string[] =>
  times(count * 0.6, (index) =>
    [type, ...(index % 7 === 0 ? [] : [other])].map((one) => `${one}:n${index}`),
  ).flat();

/** ENGINE-9. */
export function listChecks(check: DefineOnPolicy): Check[] {
  const editor = (
    who: string,
    resource: string,
  ): { subject: string; relation: string; resource: string } => ({
    subject: who,
    relation: 'editor',
    resource,
  });
  const editorsOf = (count: number): string[] => [
    ...NEAR_SUBJECTS.map(String),
    ...many(count, 'user', 'group'),
  ];
  const editedOf = (count: number): string[] => [
    'invoice:1',
    ...['1', '*', 'a:b', 'A:b', 'é #@"'].map((id) => `order:${id}`),
    ...many(count, 'order', 'invoice'),
  ];
  const bob = String(BOB);
  return [
    onManyRows((count) =>
      check(
        'ENGINE-9',
        'listSubjects gives all holders and no others',
        ['lists'],
        {
          relations: [
            ...editorsOf(count).map((who) => editor(who, 'order:1')),
            ...editorsOf(count)
              .slice(-count / 2)
              .map((who) => ({ ...editor(who, 'order:1'), organizationId: 'org_1' })),
            editor(bob, 'order:10'),
            editor(bob, 'invoice:1'),
            { ...editor(bob, 'order:1'), relation: 'viewer' },
          ],
        },
        large(async (engine) => {
          await Promise.all(
            [undefined, { organizationId: 'org_1' }].map((options) =>
              expectSubjects(engine, '1', editorsOf(count), options),
            ),
          );
          for (const id of ['*', '%', '_', '01']) await expectSubjects(engine, id, []);
        }),
      ),
    ),
    onManyRows((count) =>
      check(
        'ENGINE-9',
        'listResources gives all that are held and no others',
        ['lists'],
        {
          relations: [
            ...editedOf(count).map((resource) => editor(subject, resource)),
            ...NEAR_SUBJECTS.slice(1).map((other) => editor(String(other), 'order:2')),
            { ...editor(subject, 'order:3'), relation: 'viewer' },
          ],
        },
        large(async (engine) => {
          await expectResources(engine, ADA, editedOf(count));
          await expectResources(engine, BOB, []);
          for (const other of NEAR_SUBJECTS.slice(1)) await expectResources(engine, other, ['order:2']);
        }),
      ),
    ),
    check(
      'ENGINE-9',
      'a list adds one organization’s relations to the global ones, once each',
      ['lists'],
      {
        relations: [
          editor(subject, 'order:1'),
          ...[editor(subject, 'order:1'), editor(subject, 'order:2'), editor(bob, 'order:1')].map((row) => ({
            ...row,
            organizationId: 'org_1',
          })),
        ],
      },
      async (engine) => {
        for (const options of [
          undefined,
          ...['org_1', ...nearNames('org_1'), null].map((organizationId) => ({ organizationId })),
        ]) {
          const inside = options?.organizationId === 'org_1';
          await expectSubjects(engine, '1', inside ? [subject, bob] : [subject], options);
          await expectResources(engine, ADA, inside ? ['order:1', 'order:2'] : ['order:1'], options);
        }
      },
    ),
  ];
}

async function expectSubjects(
  engine: AuthorizationEngine,
  id: string,
  expected: readonly string[],
  options?: ListOptions,
): Promise<void> {
  const listed = await collect(engine.listSubjects('editor', 'order', id, options));
  expectMembers(
    `listSubjects for the editors of order:${id}${where(options)}`,
    listed.map((item) => String(expectValue('a listed item', item, SubjectRef))),
    expected,
  );
}

async function expectResources(
  engine: AuthorizationEngine,
  holder: SubjectRef,
  expected: readonly string[],
  options?: ListOptions,
): Promise<void> {
  const listed = await collect(engine.listResources(holder, 'editor', options));
  expectMembers(
    `listResources for what ${String(holder)} edits${where(options)}`,
    listed.map((item) => String(expectValue('a listed item', item, ResourceRef))),
    expected,
  );
}

function where(options: ListOptions | undefined): string {
  return options?.organizationId ? ` in ${options.organizationId}` : '';
}

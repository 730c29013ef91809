// Two organizations share their users and one session store. Each has its own directory and its own sync.
import fc from 'fast-check';
import { SessionMeta, SubjectRef } from 'iam-contracts';
import type { DirectorySyncStore } from 'iam-contracts/directory';
import { MemorySessionRegistry } from 'iam-contracts/testing';
import { expect, test } from 'vitest';
import { isFullEffort } from '../support/seed.js';
import { company, configOf, entry, listing, NOW, staff } from './company.js';

const ORGANIZATIONS = ['acme', 'globex'];
// 14 people are enough to pass the default limit of ten. The 60 former staff would raise it to 14 if they counted.
const [PEOPLE, FORMER, SHARED] = [14, 60, 4];
const idOf = (person: number) => `usr_${person + 1}`;

const person = fc.oneof(fc.nat(SHARED + 1), fc.nat(PEOPLE + 1));
const organization = fc.constantFrom(...ORGANIZATIONS);
const some = fc.uniqueArray(person, { maxLength: 2 });
const steps = fc.oneof(
  fc.record({ leave: person, organization }),
  fc.record({ rejoin: person, organization }),
  fc.record({ logIn: person, tenant: fc.constantFrom(...ORGANIZATIONS, null) }),
  fc.record({ logIn: person, tenant: fc.constantFrom(...ORGANIZATIONS, null) }),
  fc.record({
    sync: organization,
    writesFail: some,
    sessionsFail: some,
    cutTo: fc.option(fc.nat(5), { freq: 2 }),
  }),
);

/** What the rules say of one membership. */
interface Member {
  isListed: boolean;
  isMarked: boolean;
  hasRole: boolean;
}

/** The first few people belong to both organizations, and the very first has already left Acme. */
async function world() {
  const { store, sync, write } = await company(...staff(PEOPLE + FORMER));
  await sync({ source: listing(staff(PEOPLE).slice(1)), maxRemovals: Infinity });
  for (const row of store.snapshot().memberships.slice(0, SHARED))
    await write((rows) => rows.insertMembership({ ...row, organization_id: 'globex', joined_at: NOW }));
  await sync({ source: listing(staff(SHARED)), config: configOf({ organization_id: 'globex' }) });
  const modelOf = (count: number, isPresent: (at: number) => boolean) =>
    staff(count).map((_, at): Member => ({
      isListed: isPresent(at),
      isMarked: !isPresent(at),
      hasRole: isPresent(at),
    }));
  const members: Record<string, Member[]> = {
    acme: modelOf(PEOPLE + FORMER, (at) => at > 0 && at < PEOPLE),
    globex: modelOf(SHARED, () => true),
  };
  return { store, sync, members };
}

test('through failing writes, former staff and two organizations, each sync leaves what the rules say', async () => {
  const seen = new Set<string>();
  await fc.assert(
    fc.asyncProperty(fc.array(steps, { maxLength: 30, size: 'max' }), async (sequence) => {
      const { store, sync, members } = await world();
      const registry = new MemorySessionRegistry();
      const logins: { person: number; tenant: string | null; id: string; isLive: boolean }[] = [];

      for (const step of sequence) {
        if ('leave' in step)
          Object.assign(members[step.organization]![step.leave] ?? {}, { isListed: false });
        if ('rejoin' in step)
          Object.assign(members[step.organization]![step.rejoin] ?? {}, { isListed: true });
        if ('logIn' in step) {
          const meta = new SessionMeta({ organizationId: step.tenant });
          const { id } = await registry.start(new SubjectRef('user', idOf(step.logIn)), meta);
          logins.push({ person: step.logIn, tenant: step.tenant, id, isLive: true });
        }
        if (!('sync' in step)) continue;

        const own = members[step.sync]!;
        const isListed = (at: number) => own[at]!.isListed && at < (step.cutTo ?? Infinity);
        const failing: DirectorySyncStore['transaction'] = (email, work) =>
          store.transaction(email, (rows) => {
            const isHit = step.writesFail.includes(Number(/\d+/.exec(email)));
            return work(
              isHit ? { ...rows, updateMember: down, revokeGrants: down, insertGrants: down } : rows,
            );
          });
        const failed = new Set<string | undefined>();
        const outcome = await sync({
          config: configOf({ organization_id: step.sync }),
          source: listing(own.flatMap((_, at) => (isListed(at) ? entry(`u${at}`) : []))),
          store: { ...store, transaction: failing },
          sessions: {
            ...registry,
            revokeByHandle: (subject, ...rest) =>
              step.sessionsFail.map(idOf).includes(subject.id)
                ? down()
                : registry.revokeByHandle(subject, ...rest),
          },
          onNotice: ({ code, userId }) => code === 'write_failed' && failed.add(userId),
        }).then(
          () => 'done',
          (error: unknown) => (error as any).reason ?? (error as Error).message,
        );
        seen.add(outcome);

        const present = [...own.keys()].filter((at) => !own[at]!.isMarked);
        const leaving = present.filter((at) => !isListed(at)).length;
        const isStopped = leaving > 10 || (leaving > 0 && leaving === present.length);
        const due = new Set<string>();
        for (const [at, member] of isStopped ? [] : own.entries()) {
          const ending = logins.filter(({ person, tenant, isLive }) => {
            const isSpared = at < SHARED && (tenant === null ? member.isMarked : tenant !== step.sync);
            if (person === at && isLive && !isListed(at))
              seen.add(`${isSpared ? 'spares' : 'ends'} ${tenant ? 'some' : 'no'} tenant`);
            return person === at && isLive && !isListed(at) && !isSpared;
          });
          const keepsSessions = ending.length > 0 && step.sessionsFail.includes(at);
          for (const login of ending) login.isLive = keepsSessions;
          const wanted = {
            hasRole: isListed(at),
            isMarked: !isListed(at) && (member.isMarked || !keepsSessions),
          };
          const isDue = wanted.hasRole !== member.hasRole || wanted.isMarked !== member.isMarked;
          if (keepsSessions || (isDue && step.writesFail.includes(at))) due.add(idOf(at));
          if (!step.writesFail.includes(at)) Object.assign(member, wanted);
        }
        expect([outcome, failed]).toEqual([
          isStopped ? 'too_many_removals' : due.size > 0 ? 'down' : 'done',
          due,
        ]);

        const { memberships, grants } = store.snapshot();
        for (const name of ORGANIZATIONS) {
          const holders = grants
            .filter((row) => row.organization_id === name && !row.revoked_at)
            .map((row) => row.subject_id);
          const rows = memberships.filter((row) => row.organization_id === name);
          expect(rows.map((row) => [Boolean(row.absent_at), holders.includes(row.user_id)])).toEqual(
            members[name]!.map(({ isMarked, hasRole }) => [isMarked, hasRole]),
          );
        }
        expect(await Promise.all(logins.map(({ id }) => registry.active(id)))).toEqual(
          logins.map(({ isLive }) => isLive),
        );
      }
    }),
  );
  if (!isFullEffort) return;
  expect([...seen].sort()).toEqual([
    'done',
    'down',
    'ends no tenant',
    'ends some tenant',
    'spares no tenant',
    'spares some tenant',
    'too_many_removals',
  ]);
});

function down(): Promise<never> {
  return Promise.reject(new Error('down'));
}

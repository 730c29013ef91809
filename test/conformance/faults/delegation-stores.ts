import type { Clock, SubjectRef } from 'iam-contracts';
import { agentRegistryChecks, delegationGrantStoreChecks } from 'iam-contracts/conformance';
import { AgentDescriptor, DelegationGrant } from 'iam-contracts/delegation';
import { faulty, roundTrip } from './faulty.js';

/** A table that can go down. */
function tableOf<Row>() {
  const rows = new Map<string, Row>();
  const table = {
    isDown: false,
    open() {
      if (table.isDown) throw new Error('connection lost');
      return rows;
    },
    rows,
  };
  return table;
}

export const agentRegistries = faulty(
  {
    'keeps the old owner when the new descriptor has none': 'AGENT-1',
    'stores the scopes as one string': 'AGENT-1',
    'ignores the case of an id': 'AGENT-1',
    'revives a retired agent': 'AGENT-2',
    'hides that it did not revive an agent': 'AGENT-2',
    'looks for a retirement, and writes later': 'AGENT-2',
    'reads an agent, and suspends it later': 'AGENT-2',
    'suspends by id, whatever the type': 'AGENT-3',
    'suspends a retired agent': 'AGENT-3',
    'loses ownScopes': 'AGENT-1',
    'reads an agent, and reinstates it later': 'AGENT-2',
    'hides that the agent to suspend is unknown': 'AGENT-3',
    'lifts a suspension at a save': 'AGENT-5',
    'looks for a suspension, and writes later': 'AGENT-5',
    'reinstates by id, whatever the type': 'AGENT-6',
    'approves a pending agent by reinstating it': 'AGENT-6',
    'finds nobody while it is down': 'AGENT-4',
    'hides a failed suspension': 'AGENT-4',
  },
  (has) => {
    const keyOf = (agent: SubjectRef) =>
      has('ignores the case of an id') ? String(agent).toLowerCase() : String(agent);
    function create() {
      const table = tableOf<AgentDescriptor>();
      return {
        table,
        find: async (agent: SubjectRef) =>
          table.isDown && has('finds nobody while it is down')
            ? null
            : (table.open().get(keyOf(agent)) ?? null),
        async save(descriptor: AgentDescriptor) {
          const old = table.open().get(keyOf(descriptor.subject));
          if (
            old?.status === 'retired' &&
            descriptor.status !== 'retired' &&
            !has('revives a retired agent')
          ) {
            if (has('hides that it did not revive an agent')) return;
            throw new Error('retired');
          }
          if (
            has('looks for a retirement, and writes later') ||
            has('looks for a suspension, and writes later')
          )
            await roundTrip();
          const staysSuspended =
            old?.status === 'suspended' &&
            descriptor.status !== 'retired' &&
            !has('lifts a suspension at a save');
          const changes = {
            ...(staysSuspended && { status: 'suspended' as const }),
            ...(has('loses ownScopes') && { ownScopes: [] }),
            ...(has('keeps the old owner when the new descriptor has none') && {
              owner: descriptor.owner ?? old?.owner,
            }),
            ...(has('stores the scopes as one string') && {
              maxScopes: descriptor.maxScopes.join().split(','),
            }),
          };
          table.rows.set(keyOf(descriptor.subject), new AgentDescriptor({ ...descriptor, ...changes }));
        },
        async suspend(agent: SubjectRef) {
          if (table.isDown && has('hides a failed suspension')) return;
          if (!table.open().has(keyOf(agent)) && !has('hides that the agent to suspend is unknown'))
            throw new Error('unknown');
          for (const [key, row] of [...table.open()]) {
            if (has('suspends by id, whatever the type') ? row.subject.id !== agent.id : key !== keyOf(agent))
              continue;
            if (row.status !== 'active' && !(row.status === 'retired' && has('suspends a retired agent')))
              continue;
            if (has('reads an agent, and suspends it later')) await roundTrip();
            table.rows.set(key, new AgentDescriptor({ ...row, status: 'suspended' }));
          }
        },
        async reinstate(agent: SubjectRef) {
          if ((table.open().get(keyOf(agent))?.status ?? 'retired') === 'retired')
            throw new Error('unknown or retired');
          for (const [key, row] of [...table.open()]) {
            if (
              has('reinstates by id, whatever the type') ? row.subject.id !== agent.id : key !== keyOf(agent)
            )
              continue;
            if (row.status !== 'suspended' && !has('approves a pending agent by reinstating it')) continue;
            if (has('reads an agent, and reinstates it later')) await roundTrip();
            table.rows.set(key, new AgentDescriptor({ ...row, status: 'active' }));
          }
        },
      };
    }
    return agentRegistryChecks({ create, breakBackend: ({ table }) => (table.isDown = true) });
  },
);

export const grantStores = faulty(
  {
    'loses the organization': 'GRANT-1',
    'trims an id': 'GRANT-1',
    'overwrites a revoked grant': 'GRANT-2',
    'looks for the id, and writes later': 'GRANT-2',
    'lists by a user’s id, whatever the type': 'GRANT-3',
    'lists only the first 1,000': 'GRANT-3',
    'lists the grants to any agent as active': 'GRANT-4',
    'takes the status alone for usable': 'GRANT-4',
    'deletes what it revokes': 'GRANT-5',
    'revokes by prefix': 'GRANT-5',
    'records the last revocation': 'GRANT-5',
    'revokes only an active grant': 'GRANT-5',
    'hides a failed revocation': 'GRANT-6',
    'ends a list when it goes down': 'GRANT-6',
  },
  (has) => {
    const keyOf = (id: string) => (has('trims an id') ? id.trim() : id);
    function create({ clock }: { clock: Clock }) {
      const table = tableOf<DelegationGrant>();
      async function* list(user: SubjectRef, keeps = (_: DelegationGrant) => true) {
        const isOwn = (grant: DelegationGrant) =>
          has('lists by a user’s id, whatever the type')
            ? grant.user.id === user.id
            : grant.user.equals(user);
        const rows = [...table.open().values()].filter(isOwn).filter(keeps);
        for (const row of has('lists only the first 1,000') ? rows.slice(0, 1000) : rows) {
          if (table.isDown && has('ends a list when it goes down')) return;
          yield row;
        }
      }
      return {
        table,
        async create(grant: DelegationGrant) {
          const old = table.open().get(keyOf(grant.id));
          if (old && !(old.status === 'revoked' && has('overwrites a revoked grant')))
            throw new Error('duplicate key');
          if (has('looks for the id, and writes later')) await roundTrip();
          table.rows.set(
            keyOf(grant.id),
            has('loses the organization') ? new DelegationGrant({ ...grant, organizationId: null }) : grant,
          );
        },
        find: async (id: string) => table.open().get(keyOf(id)) ?? null,
        listFor: (user: SubjectRef) => list(user),
        listActive: (user: SubjectRef, agent: SubjectRef) =>
          list(
            user,
            (grant) =>
              (grant.agent.equals(agent) || has('lists the grants to any agent as active')) &&
              (has('takes the status alone for usable')
                ? grant.status === 'active'
                : grant.isUsableAt(new Date(clock.now()))),
          ),
        async revoke(id: string, revokedBy: SubjectRef) {
          if (table.isDown && has('hides a failed revocation')) return;
          for (const [key, grant] of [...table.open()]) {
            if (has('revokes by prefix') ? !key.startsWith(id) : key !== keyOf(id)) continue;
            if (grant.status === 'revoked' && !has('records the last revocation')) continue;
            if (grant.status !== 'active' && has('revokes only an active grant')) continue;
            table.rows.set(
              key,
              new DelegationGrant({
                ...grant,
                status: 'revoked',
                revokedAt: new Date(clock.now()),
                revokedBy,
              }),
            );
            if (has('deletes what it revokes')) table.rows.delete(key);
          }
        },
      };
    }
    return delegationGrantStoreChecks({ create, breakBackend: ({ table }) => (table.isDown = true) });
  },
);

import { randomUUID } from 'node:crypto';
import { Decision, FeatureContext, SubjectRef } from 'iam-contracts';
import { createFeatureGate, parseGovernanceConfig, resolveFeature } from 'iam-contracts/cascade';
import {
  DirectoryUser,
  parseDirectoryConfig,
  provisionDirectoryUser,
  rolesForGroups,
  syncDirectory,
  type DirectoryConfig,
} from 'iam-contracts/directory';
import { diffManifests, generateManifest, parseManifest } from 'iam-contracts/manifest';
import { MemoryDirectoryStore } from 'iam-contracts/testing';
import { manifestOf, received, times } from './inputs.js';
import { allocated, duration, printTable, race, ratio, type Work } from './measure.js';

const groupOf = (index: number): string => `CN=Team ${index},OU=Groups,DC=example,DC=test`;
const directoryOf = (size: number): DirectoryConfig =>
  parseDirectoryConfig({
    organization_id: 'acme',
    group_map: Object.fromEntries(times(size, (index) => [groupOf(index), `shop:role_${index}`])),
  });

/** A user with `held` roles, of which the config has `configured`, asks a gate whose engine answers at once. */
function evaluating(configured: number, held: number): Work {
  const roles = Object.fromEntries(times(configured, (index) => [`shop:role_${index}`, { enabled: 'on' }]));
  const allow = Decision.allow();
  const gate = createFeatureGate({
    config: parseGovernanceConfig({ features: { pim: { permission: 'iam:pim.activate', roles } } }),
    engine: { check: async () => allow },
  });
  const actor = new SubjectRef('user', randomUUID());
  const context = new FeatureContext({ feature: 'pim', organizationId: randomUUID(), subject: actor });
  const roleKeys = received(times(held, (index) => `shop:role_${index}`)) as string[];
  return async () => gate.evaluate({ context, actor, roleKeys });
}

function generating(nameOf: (index: number) => string): (size: number) => Work {
  return (size) => {
    const roles = times(size / 100, (role) => ({
      name: `Role ${role}`,
      permissions: times(100, (index) => nameOf(role * 100 + index)),
    }));
    const inventory = received({
      permissions: times(size, (index) => ({ name: nameOf(index), guard: 'web' })),
      roles,
    });
    return () => generateManifest(inventory);
  };
}

/** A night on which nothing changed. The source makes its users anew, as a real one does. */
async function syncing(size: number): Promise<Work> {
  const [config, rows] = [directoryOf(200), new MemoryDirectoryStore()];
  const entries = times(size, (index) => ({
    username: `user${index}`,
    email: `user${index}@example.test`,
    emailVerified: true,
    groups: times(1 + (index % 9), (step) => groupOf((index * 7 + step * 31) % 400)),
    directoryId: randomUUID(),
  }));
  for (const entry of entries)
    await provisionDirectoryUser({ user: new DirectoryUser(entry), config, store: rows });
  const source = {
    async *list(): AsyncIterable<DirectoryUser> {
      for (const entry of entries) yield new DirectoryUser(entry);
    },
  };
  const store = {
    listMembers: rows.listMembers,
    transaction: (): Promise<never> =>
      Promise.reject(new Error('a sync of unchanged members opened a transaction')),
  };
  return async () => syncDirectory({ source, store, config, sessions: null });
}

/** Work whose cost should grow with its input, and the smaller of the two sizes that are tried. */
const LINEAR: readonly [label: string, size: number, prepare: (size: number) => Work | Promise<Work>][] = [
  [
    'Parse a manifest object',
    10_000,
    (size) => {
      const manifest = manifestOf(size);
      return () => parseManifest(manifest);
    },
  ],
  [
    'Parse manifest text',
    10_000,
    (size) => {
      const text = JSON.stringify(manifestOf(size));
      return () => parseManifest(text);
    },
  ],
  ['Generate', 10_000, generating((index) => `View Report ${index}`)],
  [
    'Generate, all names colliding',
    10_000,
    generating((index) => String.fromCodePoint(0x4e00 + (index % 1000), 0x4e00 + Math.floor(index / 1000))),
  ],
  [
    'Diff',
    10_000,
    (size) => {
      const [before, after] = [parseManifest(manifestOf(size)), parseManifest(manifestOf(size, 'medium'))];
      return () => diffManifests(before, after);
    },
  ],
  [
    'Provision a user’s groups',
    1000,
    (size) => {
      const user = new DirectoryUser({
        username: 'ada',
        email: 'ada@example.test',
        emailVerified: true,
        groups: times(size, groupOf),
      });
      const config = directoryOf(size);
      return async () => provisionDirectoryUser({ user, config, store: new MemoryDirectoryStore() });
    },
  ],
  ['Evaluate a gate for this many roles', 100, (size) => evaluating(1000, size)],
  ['Sync unchanged members', 10_000, syncing],
];

/** Work whose cost should not depend on the size of the config. */
const CONSTANT: readonly [label: string, prepare: (size: number) => Work][] = [
  [
    'Resolve a feature among overrides',
    (size) => {
      const users = Object.fromEntries(times(size, (index) => [`user:${index}`, { enabled: 'on' }]));
      const config = parseGovernanceConfig({ features: { pim: { users } } });
      const contexts = times(
        16,
        (index) => new FeatureContext({ feature: 'pim', subject: new SubjectRef('user', index % 10) }),
      );
      return (index) => resolveFeature(config, contexts[index & 15] as FeatureContext);
    },
  ],
  ['Evaluate a gate for 10 roles', (size) => evaluating(size, 10)],
  [
    'Map 10 groups among the keys of a map',
    (size) => {
      const [config, groups] = [directoryOf(size), times(10, groupOf)];
      return () => rolesForGroups(config, groups);
    },
  ],
];

export async function growth(): Promise<void> {
  const rows = [];
  for (const [label, size, prepare] of LINEAR) {
    const works = { small: await prepare(size), large: await prepare(10 * size) };
    const { small, large } = await race(works, { rounds: 11 });
    const ratios = [large / small, (await allocated(works.large)) / (await allocated(works.small))];
    rows.push([label, size.toLocaleString('en'), duration(small), duration(large), ...ratios.map(ratio)]);
  }
  printTable(['Work', 'Size', 'Time', 'At 10× the size', 'Time grows', 'Memory grows'], rows);

  const flat = [];
  for (const [label, prepare] of CONSTANT) {
    const { small, large } = await race({ small: prepare(10), large: prepare(100_000) });
    flat.push([label, duration(small), duration(large), ratio(large / small)]);
  }
  printTable(['Work', '10 entries', '100,000 entries', 'Ratio'], flat);
}

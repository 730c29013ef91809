import type { RotatingSessionStore, SessionRef, SessionRegistry } from '../../contracts/index.js';
import { show } from '../../internal/errors/describe.js';
import { refuse } from '../../internal/errors/refuse.js';
import { around, checksOnBoth, noted, type Check, type Probe } from '../kit/check.js';
import type { BreakableHarness, StatefulHarness } from '../kit/harness.js';
import { MANY } from '../kit/probes.js';
import type { Reads } from '../kit/two-instances.js';

/** The harness of a suite that starts sessions. */
export interface SessionHarness<Adapter, Context = unknown> extends StatefulHarness<Adapter, Context> {
  /** How many live sessions a subject may have. The checks stay within it, and one that needs more is skipped. */
  readonly maxSessions?: number | undefined;
}

/** The harness of a `SessionRegistry`. */
export interface SessionRegistryHarness<Adapter> extends SessionHarness<Adapter>, BreakableHarness<Adapter> {
  /**
   * Undoes `breakBackend` and keeps the data. With it, SESSION-9 also breaks the store in the middle of a
   * login or a revocation.
   */
  readonly restoreBackend?: ((adapter: Adapter) => unknown) | undefined;
}

/** `maxSessions` is how many sessions a subject may have at once. */
export type SessionLimit = { readonly maxSessions: number };

/** Makes a check that `needs` a subject's last few sessions to be live. Default: the last one. */
export type DefineOnSessions<Adapter, Context = unknown> = (
  rule: string,
  title: string,
  probe: Probe<Adapter, Context & SessionLimit>,
  needs?: number,
) => Check;

export function maxSessionsOf(harness: Pick<SessionHarness<never>, 'maxSessions'>): number {
  const { maxSessions = Infinity } = harness;
  return maxSessions >= 1 && Math.floor(maxSessions) === maxSessions
    ? maxSessions
    : refuse('maxSessions', 'an integer from 1', show(maxSessions));
}

const SESSION_READS: Reads<RotatingSessionStore> = {
  active: 'value',
  find: 'value',
  describeForSubject: 'list',
};

/** `fit` returns the adapter with `capped` applied to its registry. `reads` are those of the suite's other adapters. */
export function checksOnSessions<Adapter extends object, Context, Fitted>(
  harness: SessionHarness<Adapter, Context>,
  given: () => Context,
  fit: (
    adapter: Adapter,
    capped: <Registry extends SessionRegistry>(registry: Registry) => Registry,
  ) => Fitted,
  reads: Reads = {},
): DefineOnSessions<Fitted, Context> {
  const define = checksOnBoth(harness, given, { ...SESSION_READS, ...reads });
  const maxSessions = maxSessionsOf(harness);
  const note =
    maxSessions > MANY
      ? null
      : `maxSessions is ${maxSessions}, so no list or revocation is tested on more sessions than that`;
  return (rule, title, probe, needs = 1) =>
    noted(
      define(
        rule,
        title,
        around<Probe<Adapter, Context>>(probe, (adapter, context) =>
          probe(
            fit(adapter, (registry) => within(maxSessions, registry)),
            { ...context, maxSessions },
          ),
        ),
        needs > maxSessions
          ? `it needs ${needs} sessions of one subject, and maxSessions is ${maxSessions}`
          : null,
      ),
      () => [note],
    );
}

/** Ends a subject's oldest session before a start would pass the cap. What the adapter does at its cap is its own affair. */
function within<Registry extends SessionRegistry>(maxSessions: number, registry: Registry): Registry {
  if (maxSessions === Infinity) return registry;
  const queues = new Map<string, Promise<SessionRef>[]>();
  const start: SessionRegistry['start'] = (subject, meta) => {
    const queue = queues.get(String(subject)) ?? [];
    const oldest = queue.length < maxSessions ? undefined : queue.shift();
    const cleared = oldest?.then(({ id }) => registry.revokeSession(id, 'logout')) ?? Promise.resolve();
    const started = cleared.then(() => registry.start(subject, meta));
    queues.set(String(subject), [...queue, started]);
    return started;
  };
  return new Proxy({} as Registry, {
    get(_, name) {
      const member: unknown = name === 'start' ? start : Reflect.get(registry, name);
      return typeof member === 'function' ? (member.bind(registry) as unknown) : member;
    },
  });
}

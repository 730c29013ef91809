import type { RotatingSessionStore, SessionRef } from '../../contracts/index.js';
import { kindOf } from '../../internal/errors/describe.js';
import { checksOn, large, nothing, type Check } from '../kit/check.js';
import { sketch } from '../kit/describe.js';
import { spellings } from '../kit/encoding.js';
import { expectThat } from '../kit/expect.js';
import { lacks } from '../kit/harness.js';
import { ADA, times } from '../kit/probes.js';
import { inWaves } from '../kit/schedules.js';
import { original } from '../kit/trace.js';
import type { SessionRegistryHarness } from './session-harness.js';
import { expectNull, known } from './store-probes.js';
import { rotate } from './store-rotations.js';

type Harness<Adapter> = SessionRegistryHarness<Adapter> & {
  readonly dump?: ((adapter: Adapter) => unknown) | undefined;
};

/** A run of this many characters is not found by chance. */
const RUN = 20;

/** ROTATION-7. */
export function dumpCheck<Adapter extends RotatingSessionStore>(harness: Harness<Adapter>): Check {
  return checksOn(harness, nothing)(
    'ROTATION-7',
    'a dump shows no id, and nothing in it logs anyone in',
    large(async (store) => {
      const [dumps, sessions] = [[] as string[], [] as SessionRef[]];
      async function takeDump(when: string): Promise<void> {
        const dump = await harness.dump?.(original(store));
        expectThat(
          typeof dump === 'string' && dump !== '',
          'dump to return a string that is not empty',
          kindOf(dump),
        );
        dumps.push(dump);
        await inWaves(wordsIn(dump), async (word) =>
          expectNull(`find for ${sketch(word)}, which is in a dump ${when},`, await store.find(word)),
        );
      }
      // One session at a time, which any `maxSessions` allows.
      for (let round = 0; round < 2; round++) {
        const { session: first, info } = await known(store);
        await takeDump('after a login');
        const second = await rotate(store, first);
        await store.resume(second.id);
        await store.raise(ADA, info.handle, 'aal2');
        await takeDump('after a rotation');
        sessions.push(first, second);
        await store.revokeSession(second.id, 'logout');
      }
      const all = dumps.join('\n');
      for (const [index, session] of sessions.entries()) {
        // What the ids of two sessions share, such as a prefix that names their subject, is no secret.
        const ofOther = sessions
          .slice(...(index < 2 ? [2] : [0, 2]))
          .flatMap(({ id }) => formsOf(id))
          .join(' ');
        const isShown = formsOf(session.id)
          .flatMap(runsIn)
          .some((run) => all.includes(run) && !resembles(run, ofOther));
        expectThat(
          !isShown,
          'a dump to hold no session id',
          `one with ${sketch(session)} or a part of it, as it is, in hex or in base64`,
        );
      }
    }),
    lacks(harness, 'dump'),
  );
}

/** Everything that could be an id, however the dump separates its parts. */
function wordsIn(dump: string): string[] {
  return [
    ...new Set(
      [/[\w-]{16,255}/g, /[\w+/=-]{16,255}/g, /[\w.:~+/=-]{16,255}/g, /[^\s"',]{16,255}/g].flatMap(
        (word) => dump.match(word) ?? [],
      ),
    ),
  ];
}

/** Base64 of a part of an id depends on where that part starts. */
function formsOf(id: string): string[] {
  return [0, 1, 2].flatMap((offset) => spellings(id.slice(offset)));
}

function runsIn(text: string): string[] {
  return times(Math.max(1, text.length - RUN + 1), (at) => text.slice(at, at + RUN));
}

/** A run that is mostly a shared prefix or suffix may match in its other characters by chance. */
function resembles(run: string, others: string): boolean {
  const half = RUN / 2;
  return others.includes(run.slice(0, half)) || others.includes(run.slice(-half));
}

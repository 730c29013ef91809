import { Aal, aalSatisfies, type StepUpChallenge } from '../../contracts/index.js';
import { sessionWalk, type Modelled } from '../identity/session-walk.js';
import { large, type Check } from '../kit/check.js';
import { expectSame, expectThat } from '../kit/expect.js';
import { ADA } from '../kit/probes.js';
import { settle } from '../kit/schedules.js';
import { walk } from '../kit/walk.js';
import { answer, ask, BOBS, RIGHT, type DefineStepUp } from './step-up-probes.js';

export function walkCheck(check: DefineStepUp, maxAal: Aal): Check {
  return check(
    'STEPUP-4',
    'through 300 random moves, only a due success changes a level',
    large(async (adapters, context) => {
      const { dice, moves, recent, isLive } = await sessionWalk(adapters.sessions, context);
      const levels = new Map<Modelled, Aal>();
      const levelOf = (one: Modelled): Aal => (isLive(one) ? (levels.get(one) ?? one.meta.aal) : Aal.AAL1);
      const open: { one: Modelled; aal: Aal; issued: StepUpChallenge; isSpent: boolean }[] = [];
      // A provider may refuse or cancel a challenge at its own limits, so no move has to succeed.
      async function askFor(): Promise<string> {
        const [one, aal] = [dice.pick(recent()), dice.pick([Aal.AAL1, Aal.AAL2, maxAal])];
        const issued = await settle(() => ask(adapters, one.subject, one.session, aal));
        expectThat(
          issued === undefined || isLive(one),
          `require for the dead ${one.name} to reject`,
          'a challenge',
        );
        if (issued !== undefined) open.push({ one, aal, issued, isSpent: false });
        return `require ${aal} for ${one.name}`;
      }
      async function prove(): Promise<string> {
        const { id } = open.length === 0 ? { id: '' } : dice.pick(open.slice(-4)).issued;
        const target = open.filter(({ issued }) => issued.id === id).at(-1);
        if (target === undefined) return askFor();
        const { one, aal, issued, isSpent } = target;
        const { success, aal: reached } = await answer(
          adapters,
          { session: one.session, id },
          one.subject === ADA ? RIGHT : BOBS,
        );
        if (!success) return `answer in vain for ${one.name}`;
        expectThat(
          !isSpent && isLive(one) && !issued.isExpired(new Date(context.clock.now())),
          'a spent, expired or orphaned challenge to fail',
          'a success',
        );
        levels.set(one, aalSatisfies(levelOf(one), aal) ? levelOf(one) : aal);
        expectSame('the level of the result', reached, levelOf(one));
        target.isSpent = true;
        return `step ${one.name} up to ${aal}`;
      }
      const compare = async (one: Modelled): Promise<void> =>
        expectSame(
          `currentAal for ${one.name}`,
          await adapters.assurance.currentAal(one.subject, one.session),
          levelOf(one),
        );
      await walk(dice, 300, [...moves, askFor, askFor, askFor, prove, prove, prove], () =>
        Promise.all(recent().map(compare)),
      );
    }),
  );
}

// An owner and two attackers act at once. A seeded scheduler orders their calls of the stores, and makes some fail before or after they apply.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { account, type Method, type Prover } from './support/account.js';

const method = fc.constantFrom<Method>('totp', 'passkey');
const ownerMove = fc.record({
  move: fc.constantFrom('enrol', 'stepUp', 'recover', 'remove', 'newCodes', 'logIn'),
  method,
});
const attackerMove = fc.record({
  move: fc.constantFrom(
    'begin',
    'finish',
    'enrol',
    'enrol',
    'stepUp',
    'guess',
    'remove',
    'newCodes',
    'logIn',
  ),
  method,
});
const some = <Move>(move: fc.Arbitrary<Move>) => fc.array(move, { maxLength: 4 });
const round = fc.record({
  owner: some(ownerMove),
  password: some(attackerMove),
  cookie: some(attackerMove),
  pause: fc.constantFrom(0, 30_000, 400_000),
});
const plan = fc.record({
  rounds: fc.array(round, { minLength: 1, maxLength: 6 }),
  dice: fc.infiniteStream(fc.noBias(fc.nat(999))),
  failuresIn1000: fc.constantFrom(0, 0, 30),
});

type Account = ReturnType<typeof account>;
type Browser = Awaited<ReturnType<Account['logIn']>>;

/** Makes every call of a store wait for its turn, and perhaps fail. */
function disturb({ sessions, challenges, store }: Account, roll: () => number, failuresIn1000: number) {
  const state = { isOn: true };
  async function turn() {
    if (!state.isOn) return;
    // Mostly a short wait, and now and then one that lets a whole request pass.
    for (let waits = roll() < 60 ? 150 : roll() % 4; waits > 0; waits--) await new Promise(setImmediate);
    if (roll() < failuresIn1000 / 2) throw new Error('down');
  }
  for (const one of [sessions, challenges, store] as any[])
    for (const [name, member] of Object.entries<any>(one))
      if (name !== 'describeForSubject')
        one[name] = async (...args: unknown[]) => {
          await turn();
          const result = await member(...args);
          await turn();
          return result;
        };
  return state;
}

function attackerOn({ factors, logIn }: Account, browser: Browser, hasPassword: boolean) {
  const open: Awaited<ReturnType<Browser['beginEnrolment']>>[] = [];
  const devices: [string, Prover][] = [];
  const browsers = [browser];
  async function play({ move, method }: { move: string; method: Method }) {
    const own = browsers.at(-1)!;
    if (move === 'logIn' && hasPassword) browsers.push(await logIn());
    if (move === 'begin' || move === 'enrol') {
      const begun = await own.beginEnrolment(method);
      if (begun.begun.success) {
        open.push(begun);
        devices.push([method, begun.prove]);
      }
    }
    const { codes } =
      move === 'finish' || move === 'enrol'
        ? ((await open.pop()?.finish()) ?? {})
        : move === 'newCodes'
          ? await factors.newRecoveryCodes(own.session)
          : {};
    if (codes) devices.push(['recovery', () => ({ code: codes[0] })]);
    if (move === 'stepUp') for (const [name, prove] of devices) await own.stepUp(name, prove);
    if (move === 'guess')
      for (let tries = 0; tries < 11; tries++)
        await own.stepUp(method === 'totp' ? 'recovery' : method, () => ({ code: '0' }));
    if (move === 'remove')
      for (const { id } of (await factors.list(own.session)).factors ?? []) await own.remove(id);
  }
  return { browsers, play };
}

test(
  'once the owner has a factor, no attacker reaches AAL2, or keeps the owner from a passkey or a code',
  { timeout: 300_000 },
  async () => {
    const seen = { ownerWasFirst: 0, attackerWasFirst: 0, passkeys: 0, codes: 0 };
    await fc.assert(
      fc.asyncProperty(plan, async ({ rounds, dice, failuresIn1000 }) => {
        const all = account();
        const { factors, clock, logIn, stores, subject, store } = all;
        const oldCookie = await logIn();
        clock.advance(11 * 3_600_000);
        let owner = await logIn();
        const [password, cookie] = [attackerOn(all, await logIn(), true), attackerOn(all, oldCookie, false)];

        // The model: which rows are the owner's, and what the owner holds.
        const names = new Map<string, [Method, Prover]>();
        let codes: readonly string[] = [];
        let spares: string[] = [];
        let [hasFactor, isTakenOver] = [false, false];
        store.replace = async (...args) => {
          const isDone = await stores.factors.replace(...args);
          const [, before, after] = args;
          if (!isDone || hasFactor || before.length > 0) return isDone;
          if (names.has(after[0]!.data.name as string)) hasFactor = true;
          else isTakenOver = true;
          return isDone;
        };
        const noise = disturb(all, () => dice.next().value, failuresIn1000);

        async function play({ move, method }: { move: string; method: Method }) {
          const held = (await stores.factors.list(subject)).filter((row) => row.method === method);
          let result: { codes?: readonly string[] | null; reason: string | null } | undefined;
          if (move === 'logIn' || (await owner.aal()) === null) owner = await logIn();
          if (move === 'enrol') {
            const [{ finish, prove }, name] = [await owner.beginEnrolment(method), `${names.size}`];
            names.set(name, [method, prove]);
            result = await finish({ name });
          }
          const device = names.get(held[0]?.data.name as string);
          if (move === 'stepUp' && device) await owner.stepUp(...device);
          if (move === 'recover' && codes.length > 1)
            await owner.recover(codes.at(-1)!).then(() => (codes = codes.slice(0, -1)));
          if (move === 'remove' && held[0]) await owner.remove(held[0].id);
          if (move === 'newCodes') result = await factors.newRecoveryCodes(owner.session);
          if (!result?.codes) return;
          // After a failure the owner keeps the old codes too, as the manual says.
          codes = result.codes;
          spares = [...(result.reason === null ? [] : spares), codes[0]!];
        }
        const inTurn = async <Move>(moves: Move[], act: (move: Move) => Promise<void>) => {
          for (const move of moves) await act(move);
        };

        for (const [index, { pause, ...moves }] of rounds.entries()) {
          const own =
            index === 0 ? [{ move: 'enrol', method: 'passkey' as Method }, ...moves.owner] : moves.owner;
          await Promise.all([
            inTurn(own, play),
            inTurn(moves.password, password.play),
            inTurn(moves.cookie, cookie.play),
          ]);
          // With the password and a fresh login, an attacker may enrol the first factor. An old cookie never may.
          expect(await cookie.browsers[0]!.aal()).not.toBe('aal2');
          if (isTakenOver) break;
          for (const browser of password.browsers) expect(await browser.aal()).not.toBe('aal2');
          clock.advance(pause);
        }
        if (isTakenOver) seen.attackerWasFirst++;
        if (isTakenOver || !hasFactor) return;

        seen.ownerWasFirst++;
        noise.isOn = false;
        const rows = (await stores.factors.list(subject)).filter(({ method }) =>
          ['totp', 'passkey'].includes(method),
        );
        expect(rows.filter(({ data }) => !names.has(data.name as string))).toEqual([]);
        for (const { data } of rows.filter(({ method }) => method === 'passkey')) {
          seen.passkeys++;
          expect((await (await logIn()).stepUp(...names.get(data.name as string)!)).reason).toBeNull();
        }
        seen.codes++;
        const tries = await Promise.all(spares.map(async (code) => (await logIn()).recover(code)));
        expect(tries.map(({ reason }) => reason)).toContain(null);
      }),
      { seed: Number(process.env.SEED ?? 1), numRuns: 300 * Number(process.env.EFFORT ?? 1) },
    );
    expect(Math.min(...Object.values(seen))).toBeGreaterThan(0);
  },
);

import assert from 'node:assert';
import { Decision, DecisionQuery, SubjectRef } from 'iam-contracts';
import { parseManifest } from 'iam-contracts/manifest';
import { INPUTS, times, type Parsers } from './inputs.js';
import { duration, printTable, race, verdict, type Work } from './measure.js';
import { ajv, arktype } from './peer-compiled.js';
import { valibot } from './peer-valibot.js';
import { zod } from './peer-zod.js';

const ours: Parsers = {
  subject: SubjectRef.fromJSON,
  query: DecisionQuery.fromJSON,
  decision: Decision.fromJSON,
  manifest: parseManifest,
};
const LABELS = {
  subject: '`SubjectRef.fromJSON`',
  query: '`DecisionQuery.fromJSON`',
  decision: '`Decision.fromJSON`',
  manifest: '`parseManifest`',
};

export async function againstPeers(): Promise<void> {
  const rows = [];
  for (const kind of ['subject', 'query', 'decision', 'manifest'] as const) {
    const inputs = INPUTS[kind];
    const entrant = ({ [kind]: parse }: Parsers): Work => {
      assert(Object.isFrozen(parse(inputs[0])) && !Object.isFrozen(inputs[0]));
      assert.throws(() => parse({}));
      return (index) => parse(inputs[index & 15]);
    };
    const result = await race({
      ours: entrant(ours),
      zod: entrant(zod),
      valibot: entrant(valibot),
      arktype: entrant(arktype),
      ajv: entrant(ajv),
    });
    const lead = Math.min(result.zod, result.valibot) / result.ours;
    rows.push([LABELS[kind], ...Object.values(result).map(duration), verdict(lead, lead >= 2)]);
  }
  printTable(
    ['Work', 'Ours', 'zod', 'valibot', 'ArkType', 'Ajv', 'Lead on zod and valibot (goal: 2×)'],
    rows,
  );
}

export async function againstFloors(): Promise<void> {
  const ids = times(16, (index) => `usr_${1000 + index}`);
  const subject = await race({
    ours: (index) => new SubjectRef('user', ids[index & 15] ?? ''),
    floor: (index) => Object.freeze({ type: 'user', id: ids[index & 15] ?? '' }),
  });
  const text = JSON.stringify(INPUTS.manifest[0]);
  const manifest = await race({
    ours: (index) => parseManifest(INPUTS.manifest[index & 15]),
    floor: (): unknown => JSON.parse(text),
  });
  const row = (work: string, floor: string, result: typeof subject, goal: number): string[] => {
    const ratio = result.ours / result.floor;
    return [
      work,
      duration(result.ours),
      floor,
      duration(result.floor),
      verdict(ratio, ratio <= goal),
      `${goal}×`,
    ];
  };
  printTable(
    ['Work', 'Ours', 'Floor', 'Its time', 'Ratio', 'Goal, at most'],
    [
      row('`new SubjectRef`', '`Object.freeze({ type, id })`', subject, 2),
      row('`parseManifest` of an object', '`JSON.parse` of its text', manifest, 1),
    ],
  );
}

import assert from 'node:assert';
import * as iam from 'iam-contracts';
import { DirectoryOutcome, DirectoryUser } from 'iam-contracts/directory';
import { parseManifest } from 'iam-contracts/manifest';
import { INPUTS, type Kind, type Parsers } from './inputs.js';
import { duration, printTable, race, ratio, type Work } from './measure.js';
import { ajv, arktype } from './peer-compiled.js';
import { valibot } from './peer-valibot.js';
import { zod } from './peer-zod.js';

const ours: Parsers = {
  SubjectRef: iam.SubjectRef.fromJSON,
  ResourceRef: iam.ResourceRef.fromJSON,
  SessionRef: iam.SessionRef.fromJSON,
  SessionMeta: iam.SessionMeta.fromJSON,
  FeatureContext: iam.FeatureContext.fromJSON,
  DecisionQuery: iam.DecisionQuery.fromJSON,
  Decision: iam.Decision.fromJSON,
  StepUpPurpose: iam.StepUpPurpose.fromJSON,
  StepUpChallenge: iam.StepUpChallenge.fromJSON,
  StepUpResult: iam.StepUpResult.fromJSON,
  DirectoryUser: DirectoryUser.fromJSON,
  DirectoryOutcome: DirectoryOutcome.fromJSON,
  manifest: parseManifest,
  manifestText: parseManifest,
};
const ENTRANTS = { ours, zod, valibot, arktype, ajv };
const KINDS = Object.keys(INPUTS) as Kind[];
const LABELS: Partial<Record<Kind, string>> = {
  manifest: 'A manifest, as an object',
  manifestText: 'A manifest, as text',
};

/** Each entrant reads every kind first. In a service too, the code that they share has seen them all. */
function warmUp(): void {
  for (const parsers of Object.values(ENTRANTS)) {
    for (const kind of KINDS) {
      assert.throws(() => parsers[kind](7));
      for (let round = 0; round < 10; round++)
        assert(INPUTS[kind].every((input) => Object.isFrozen(parsers[kind](input))));
    }
  }
}

export async function againstPeers(): Promise<void> {
  warmUp();
  const rows = [];
  for (const kind of KINDS) {
    const inputs = INPUTS[kind];
    const works = Object.entries(ENTRANTS).map(([name, { [kind]: parse }]): [string, Work] => [
      name,
      (index) => parse(inputs[index & (inputs.length - 1)]),
    ]);
    const result = await race(Object.fromEntries(works) as Record<keyof typeof ENTRANTS, Work>, {
      leastCalls: inputs.length,
    });
    const lead = Math.min(result.zod, result.valibot) / result.ours;
    rows.push([LABELS[kind] ?? `\`${kind}\``, ...Object.values(result).map(duration), ratio(lead)]);
  }
  printTable(['Read', 'Ours', 'zod', 'valibot', 'ArkType', 'Ajv', 'Lead'], rows);
}

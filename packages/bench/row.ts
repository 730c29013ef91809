/** Measures one kind of input, and prints the cells of its row as JSON. */
import assert from 'node:assert';
import * as iam from 'iam-contracts';
import { AgentDescriptor, DelegationGrant } from 'iam-contracts/delegation';
import { DirectoryOutcome, DirectoryUser } from 'iam-contracts/directory';
import { parseManifest } from 'iam-contracts/manifest';
import { INPUTS, type Kind, type Parsers } from './inputs.js';
import { duration, race, ratio, type Work } from './measure.js';
import { zod } from './peer-zod.js';

const ours: Parsers = {
  SubjectRef: iam.SubjectRef.fromJSON,
  ResourceRef: iam.ResourceRef.fromJSON,
  SessionRef: iam.SessionRef.fromJSON,
  SessionMeta: iam.SessionMeta.fromJSON,
  SessionInfo: iam.SessionInfo.fromJSON,
  FeatureContext: iam.FeatureContext.fromJSON,
  DecisionQuery: iam.DecisionQuery.fromJSON,
  Decision: iam.Decision.fromJSON,
  StepUpPurpose: iam.StepUpPurpose.fromJSON,
  StepUpChallenge: iam.StepUpChallenge.fromJSON,
  StepUpResult: iam.StepUpResult.fromJSON,
  DirectoryUser: DirectoryUser.fromJSON,
  DirectoryOutcome: DirectoryOutcome.fromJSON,
  DelegationChain: iam.DelegationChain.fromJSON,
  AgentDescriptor: AgentDescriptor.fromJSON,
  DelegationGrant: DelegationGrant.fromJSON,
  manifest: parseManifest,
  manifestText: parseManifest,
};
const ENTRANTS = { ours, zod };

const kind = process.argv[2] as Kind;
const inputs = INPUTS[kind];
const works = Object.entries(ENTRANTS).map(([name, { [kind]: parse }]): [string, Work] => {
  assert(inputs.every((input) => Object.isFrozen(parse(input))));
  assert.throws(() => parse(7));
  return [name, (index) => parse(inputs[index & (inputs.length - 1)])];
});
const result = await race(Object.fromEntries(works) as Record<keyof typeof ENTRANTS, Work>, {
  leastCalls: inputs.length,
});
const lead = result.zod / result.ours;
console.log(JSON.stringify([...Object.values(result).map(duration), ratio(lead)]));

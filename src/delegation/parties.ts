import { DecisionQuery, type SubjectRef } from '../contracts/index.js';

/** Someone whom the policy must allow, and the query that asks about them. */
export interface Party {
  /** How an explanation names the policy's answer. */
  readonly party: string;
  readonly query: DecisionQuery;
}

export function partiesTo(query: DecisionQuery, actors: readonly SubjectRef[]): Party[] {
  return [
    { party: `the policy for the subject ${String(query.subject)}`, query },
    ...actors.map((subject) => ({
      party: `the policy for the actor ${String(subject)}`,
      // The user's attributes, such as a clearance, must not count as the actor's.
      query: new DecisionQuery({ ...query, subject, properties: { ...query.properties, subject: null } }),
    })),
  ];
}

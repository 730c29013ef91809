import fc from 'fast-check';

/** How many cases a property tries. `EFFORT=10` tries ten times as many. */
export const runs = (count: number) => ({ numRuns: Math.ceil(count * Number(process.env.EFFORT ?? 1)) });

/** Whether enough cases were tried to expect every rare one among them. Mutation testing tries fewer. */
export const isFullEffort = runs(1000).numRuns >= 1000;

fc.configureGlobal({ seed: Number(process.env.SEED ?? 20_260_701), ...runs(200) });

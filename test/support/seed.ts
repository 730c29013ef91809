import fc from 'fast-check';

fc.configureGlobal({ seed: Number(process.env.SEED ?? 20_260_701), numRuns: 200 });

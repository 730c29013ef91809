// Stryker runs the tests once for each of thousands of mutants, so this makes a run short.
import { relative, resolve } from 'node:path';
import base from '../../vitest.config.ts';

/** Neighbouring mutants die in the same file, so the latest to fail goes first. */
let order = [];
class LatestFailureFirst {
  constructor({ cache }) {
    this.hasFailed = (file) => cache.getFileTestResults(`:${relative('.', file)}`)?.failed;
  }
  sort(specs) {
    order = [...new Set([...order.filter(this.hasFailed), ...order, ...specs.map((spec) => spec.moduleId)])];
    return specs.toSorted((a, b) => order.indexOf(a.moduleId) - order.indexOf(b.moduleId));
  }
}

// The `buildCommand` of stryker.json bundles the mutated source, which then loads faster.
const bundle = resolve('temp/mutated');

export default {
  resolve: {
    alias: [
      { find: /^iam-contracts$/, replacement: `${bundle}/contracts/index.js` },
      { find: /^iam-contracts\/([\w-]+)$/, replacement: `${bundle}/$1/index.js` },
    ],
  },
  test: {
    ...base.test,
    // Only the tests of the code that is mutated, with fewer random cases. The others use the build, or take long.
    include: ['test/{contracts,step-up,cascade,manifest,directory,authzen,internal}/*.test.ts'],
    exclude: ['test/manifest/example.test.ts'],
    env: { EFFORT: '0.1' },
    isolate: false,
    sequence: { sequencer: LatestFailureFirst },
    server: { deps: { external: [/\/temp\/mutated\//] } },
  },
};

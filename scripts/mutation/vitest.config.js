// Stryker runs the tests once for each of thousands of mutants, so this makes a run short.
import { join, relative, resolve, sep } from 'node:path';
import base from '../../vitest.config.ts';

/** Whether a test file is tried on a mutant: an entry answers to its own tests, and shared code to all. */
function isTried(test, source) {
  const [, room, part] = relative('.', source).split(sep);
  if (room !== 'internal') return test.startsWith(join('test', room));
  return part === 'documents' || test !== join('test/internal/limits.test.ts');
}

/** Picks the test files. Neighbouring mutants die in the same one, so the latest to fail goes first. */
let order = [];
class Sequencer {
  constructor(vitest) {
    this.vitest = vitest;
  }
  sort(specs) {
    const { cache, config } = this.vitest;
    const pathOf = (spec) => relative('.', spec.moduleId);
    const failed = order.filter((test) => cache.getFileTestResults(`:${test}`)?.failed);
    order = [...new Set([...failed, ...order, ...specs.map(pathOf)])];
    return specs
      .filter((spec) => config.related.some((source) => isTried(pathOf(spec), source)))
      .sort((a, b) => order.indexOf(pathOf(a)) - order.indexOf(pathOf(b)));
  }
}

/** Stryker counts failed tests, and a file that cannot load has none. This gives it one. */
const failOnLoad = {
  name: 'fail-on-load',
  load(id) {
    if (!id.endsWith('.test.ts')) return null;
    return `import { test } from 'vitest';
      await import(${JSON.stringify(`${id}?tests`)}).catch((error) => test('loads', () => Promise.reject(error)));`;
  },
};

// The `buildCommand` of stryker.json bundles the mutated source, which then loads faster.
const bundle = resolve('temp/mutated');

export default {
  plugins: [failOnLoad],
  resolve: {
    alias: [
      { find: /^iam-contracts$/, replacement: `${bundle}/contracts/index.js` },
      { find: /^iam-contracts\/([\w-]+)$/, replacement: `${bundle}/$1/index.js` },
    ],
  },
  test: {
    ...base.test,
    // Only the tests of the code that is mutated, with fewer random cases. The others use the build, compile the source, or take long.
    include: [
      'test/{contracts,guard,delegation,step-up,cascade,manifest,directory,authzen,internal}/*.test.ts',
    ],
    exclude: ['test/manifest/example.test.ts', 'test/cascade/role-conflicts.test.ts'],
    env: { EFFORT: '0.1' },
    // Stryker names the mutated file as `related`. Vitest cannot trace it into the bundle, and so must leave the choice to us.
    forceRerunTriggers: [resolve('src/**')],
    sequence: { sequencer: Sequencer },
    server: { deps: { external: [/\/temp\/mutated\//] } },
  },
};

import base from '../../vitest.config.ts';

// Only the tests of the code that is mutated, with fewer random cases. The others use the build, or take long.
const include = ['test/{contracts,step-up,cascade,manifest,directory,authzen,internal}/*.test.ts'];
const exclude = ['test/manifest/example.test.ts'];

export default { ...base, test: { ...base.test, include, exclude, isolate: false, env: { EFFORT: '0.1' } } };

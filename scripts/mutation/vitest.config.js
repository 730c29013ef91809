import base from '../../vitest.config.ts';

// Only the tests of the code that is mutated, with fewer random cases. The others use the build, or take long.
const include = ['test/{contracts,cascade,manifest,directory,internal}/*.test.ts'];

export default { ...base, test: { ...base.test, include, isolate: false, env: { EFFORT: '0.1' } } };

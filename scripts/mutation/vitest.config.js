import base from '../../vitest.config.ts';

// Only the tests of the code that is mutated. The others use the build, or take long.
export default {
  ...base,
  test: { ...base.test, include: ['test/{contracts,cascade,manifest,directory,internal}/*.test.ts'] },
};

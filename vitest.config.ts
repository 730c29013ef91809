import { resolve } from 'node:path';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  resolve: {
    // Tests import the entries by name and get the source. Those under test/package/ use the build.
    alias: [
      { find: /^iam-contracts$/, replacement: resolve('src/contracts/index.ts') },
      { find: /^iam-contracts\/([\w-]+)$/, replacement: `${resolve('src')}/$1/index.ts` },
    ],
  },
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/seed.ts'],
    // The default leaves one core idle, which is half of a small CI machine.
    maxWorkers: '100%',
    // No test mocks a module, and loading the source again for each file would take a fifth of the time.
    isolate: false,
    // Many tests cause an outage, which the default `onError` logs.
    onConsoleLog: (line) => !line.startsWith('iam-contracts: '),
    testTimeout: 120_000,
    hookTimeout: 180_000,
  },
});

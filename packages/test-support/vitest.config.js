import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/*.test.ts'],
    // Our packages are used as they are built, not through Vite.
    server: { deps: { external: [/\/dist\/[^/]+\.m?js$/] } },
    // The tests mostly wait for their servers.
    maxWorkers: 2,
    // Many tests cause an outage, which the default `onError` logs.
    onConsoleLog: (line) => !/^iam-contracts(-adapters)?: /.test(line),
    testTimeout: 90_000,
    hookTimeout: 90_000,
  },
});

import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/*.test.ts'],
    // The library is used as it is built, not through Vite.
    server: { deps: { external: [/\/dist\/[^/]+\.js$/] } },
    testTimeout: 90_000,
    hookTimeout: 90_000,
  },
});

import { env } from 'node:process';
import { mergeConfig } from 'vitest/config';
import shared from 'iam-contracts-test-support/vitest.config.js';

// `npm run test:tarballs` sets this to a project that has the packed adapters, and the oldest client libraries.
const modules = env.ADAPTERS_PROJECT && `${env.ADAPTERS_PROJECT}/node_modules`;
const alias = [
  { find: /^iam-contracts-adapters\/(.+)$/, replacement: `${modules}/iam-contracts-adapters/dist/$1.js` },
  { find: /^(pg|ioredis)$/, replacement: `${modules}/$1` },
  { find: /^ldapts$/, replacement: `${modules}/ldapts/dist/index.mjs` },
];

export default mergeConfig(shared, modules ? { resolve: { alias } } : {});

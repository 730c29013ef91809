export { default } from 'iam-contracts-test-support/vitest.config.js';

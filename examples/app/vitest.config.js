export { default } from '../adapters/vitest.config.js';

import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { Hono } from 'hono';

const pathOf = (name: string): string => fileURLToPath(new URL(`../browser/${name}`, import.meta.url));
const { outputFiles } = buildSync({
  entryPoints: [pathOf('client.ts')],
  bundle: true,
  write: false,
  tsconfigRaw: {},
});
const script = outputFiles.map(({ text }) => text).join('');
const style = readFileSync(pathOf('style.css'), 'utf8');

export const assets = new Hono()
  .get('/client.js', (c) => c.body(script, 200, { 'Content-Type': 'text/javascript' }))
  .get('/style.css', (c) => c.body(style, 200, { 'Content-Type': 'text/css' }))
  .get('/favicon.ico', (c) => c.body(null, 204));

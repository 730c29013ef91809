import { readFileSync } from 'node:fs';
import { transformSync } from 'esbuild';
import { Hono } from 'hono';

const read = (name: string): string => readFileSync(new URL(`../browser/${name}`, import.meta.url), 'utf8');
const script = transformSync(read('client.ts'), { loader: 'ts' }).code;
const style = read('style.css');

export const assets = new Hono()
  .get('/client.js', (c) => c.body(script, 200, { 'Content-Type': 'text/javascript' }))
  .get('/style.css', (c) => c.body(style, 200, { 'Content-Type': 'text/css' }))
  .get('/favicon.ico', (c) => c.body(null, 204));

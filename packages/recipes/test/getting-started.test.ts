import { readFileSync, writeFileSync } from 'node:fs';
import { freePort, launch, tempFolder } from 'iam-contracts-test-support/server';
import { expect, onTestFinished, test } from 'vitest';
import { extract } from './manual.js';

test('the server of Getting started logs in, guards a route and logs out', async () => {
  const [file, port] = [`${extract('getting-started')}/server.mts`, await freePort()];
  writeFileSync(file, /^```ts\n([^]*?)^```/m.exec(readFileSync('../../docs/guard.md', 'utf8'))![1]!);
  const send = (path: string, init: RequestInit = {}) =>
    fetch(`http://127.0.0.1:${port}${path}`, { redirect: 'manual', ...init });
  const server = await launch({
    command: [process.execPath, '--import', `${process.cwd()}/../../node_modules/tsx/dist/loader.mjs`, file],
    folder: tempFolder(),
    options: { env: { PORT: `${port}` } },
    ready: () => send('/'),
  });
  onTestFinished(server.stop);

  async function visit(username: string, password = 'open sesame') {
    const login = await send('/login', { method: 'POST', body: new URLSearchParams({ username, password }) });
    const headers = { cookie: login.headers.get('set-cookie')?.split(';')[0] ?? '' };
    const orders = async () => (await send('/orders', { headers })).text();
    return [await orders(), await send('/logout', { method: 'POST', headers }).then(orders)];
  }
  expect([await visit('ada'), await visit('bob'), await visit('ada', 'wrong')]).toEqual([
    ['Teapot', 'unauthenticated'],
    ['denied', 'unauthenticated'],
    ['unauthenticated', 'unauthenticated'],
  ]);
});

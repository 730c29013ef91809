import { randomBytes } from 'node:crypto';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { freePort, launch, tempFolder } from 'iam-contracts-test-support/server';
import type { Send } from './visitor.js';

// `npm run test:tarballs` names a copy of the shop that has installed the packed packages.
const { SHOP_FOLDER = '.' } = process.env;

const MASTER_KEY = randomBytes(32).toString('base64');

/** Starts the application as a process of its own, with only a master key and these settings. */
export async function startShop(settings: Record<string, string> = {}) {
  const port = await freePort();
  const send: Send = (path, init) => fetch(`http://127.0.0.1:${port}${path}`, init);
  const tsx = pathToFileURL(resolve(SHOP_FOLDER, 'node_modules/tsx/dist/loader.mjs')).href;
  const server = await launch({
    command: [process.execPath, '--import', tsx, resolve(SHOP_FOLDER, 'src/main.ts')],
    folder: tempFolder(),
    options: { env: { PORT: `${port}`, MASTER_KEY, ...settings } },
    ready: async () => send('/login', {}),
  });
  return { ...server, port, send };
}

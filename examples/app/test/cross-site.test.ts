// The other origin is another port of the same site, so the browser does send it the cookie in spite of SameSite.
import { createServer, type IncomingMessage } from 'node:http';
import { SessionMeta, SubjectRef } from 'iam-contracts';
import { createAuthenticator, createGuard, type Authenticator } from 'iam-contracts/guard';
import { MemoryAuthorizationEngine, MemorySessionRegistry } from 'iam-contracts/testing';
import { listen } from 'iam-contracts-test-support/http';
import { expect, onTestFinished, test } from 'vitest';
import { launchChromium } from './support/browser.js';

async function serve(server: ReturnType<typeof createServer>) {
  const { url, stop } = await listen(server);
  onTestFinished(stop);
  return url.replace('127.0.0.1', 'localhost');
}

test.each(['no-referrer', 'origin'])(
  'under the referrer policy %s, only our own page can use the cookie or log in',
  async (policy) => {
    const seen: string[] = [];
    const ACTIONS: Record<
      string,
      (request: IncomingMessage) => ReturnType<Authenticator['logIn' | 'logOut' | 'authenticate']>
    > = {
      '/pay': (request) => auth.authenticate(request),
      '/login': (request) => auth.logIn(request, new SubjectRef('user', 7), new SessionMeta()),
      '/logout': (request) => auth.logOut(request),
    };
    async function act(request: IncomingMessage) {
      const result = await ACTIONS[request.url!]!(request);
      seen.push(`${result.refusal?.reason ?? 'accepted'}${request.headers.cookie ? ' with the cookie' : ''}`);
      return 'setCookie' in result && result.setCookie ? { 'set-cookie': result.setCookie } : {};
    }
    const newServer = () =>
      createServer((request, response) => {
        const forms = Object.keys(ACTIONS).map(
          (path) => `<form method="post" action="${ours}${path}"><button>${path}</button></form>`,
        );
        if (request.method === 'POST')
          void act(request).then((headers) => response.writeHead(200, headers).end('done'));
        else
          response
            .writeHead(200, { 'content-type': 'text/html', 'referrer-policy': policy })
            .end(forms.join(''));
      }).on('upgrade', (request, socket) => void act(request).then(() => socket.destroy()));
    const [ours, theirs]: string[] = [await serve(newServer()), await serve(newServer())];
    const guard = createGuard({ engine: new MemoryAuthorizationEngine() });
    const auth: Authenticator = createAuthenticator({
      guard,
      sessions: new MemorySessionRegistry(),
      origins: [ours],
    });

    const page = await (await launchChromium()).newPage();
    async function from(origin: string, action: string) {
      await page.goto(origin);
      if (action === 'ws')
        await page.evaluate(
          `new Promise((closed) => (new WebSocket('${ours.replace('http', 'ws')}/pay').onclose = () => closed()))`,
        );
      else
        await page
          .getByText(action, { exact: true })
          .click()
          .then(() => page.getByText('done').waitFor());
      return seen.splice(0)[0];
    }

    expect([
      await from(theirs, '/login'),
      await page.context().cookies(),
      await from(ours, '/login'),
    ]).toEqual(['cross_site', [], 'accepted']);
    for (const action of ['/pay', 'ws', '/login', '/logout'])
      expect([action, await from(theirs, action), await from(ours, action)]).toEqual([
        action,
        'cross_site with the cookie',
        'accepted with the cookie',
      ]);
    expect(await page.context().cookies()).toEqual([]);
  },
);

// `html` escapes each value that is put into it, so a user's text stays text.
import { html } from 'hono/html';
import type { SessionInfo } from 'iam-contracts';

type Html = ReturnType<typeof html>;

export interface Order {
  readonly id: string;
  readonly organizationId: string;
  readonly item: string;
  /** The reason that was given, once it is refunded. */
  refundedFor: string | null;
}

function page(title: string, session: SessionInfo | null, content: Html, message = ''): Html {
  const menu =
    session &&
    html`<a href="/orders">Orders</a> <a href="/factors">Factors</a> <a href="/devices">Devices</a>
      <span>${session.subject.id}</span>`;
  return html`<!doctype html>
    <html lang="en">
      <meta charset="utf-8" />
      <meta name="viewport" content="width=device-width, initial-scale=1" />
      <title>${title} · Shop</title>
      <link rel="stylesheet" href="/style.css" />
      <script type="module" src="/client.js"></script>
      <nav><b>Shop</b> ${menu}</nav>
      <main>
        <h1>${title}</h1>
        <p role="alert">${message}</p>
        ${content}
      </main>
      <dialog aria-labelledby="question">
        <form method="dialog">
          <p id="question"></p>
          <input name="code" aria-label="Code" inputmode="numeric" autocomplete="one-time-code" />
          <button value="code">Send</button>
          <button value="passkey">Use a passkey</button>
          <button value="totp">Use an authenticator app</button>
          <button value="cancel">Cancel</button>
        </form>
      </dialog>
    </html>`;
}

export function messagePage(message: string): Html {
  return page('Sorry', null, html`<a href="/">Back to the shop</a>`, message);
}

export function loginPage(message?: string): Html {
  const form = html`<form method="post" action="/login">
    <label>Username <input name="username" autocomplete="username" required /></label>
    <label>Password <input name="password" type="password" autocomplete="current-password" required /></label>
    <button>Log in</button>
  </form>`;
  return page('Log in', null, form, message);
}

export function ordersPage(session: SessionInfo, orders: readonly Order[]): Html {
  const items = orders.map(({ id, item, refundedFor }) => {
    const form = html`<form method="post" action="/orders/${id}/refund" data-refund>
      <input name="reason" aria-label="Reason" placeholder="Reason" required /> <button>Refund</button>
    </form>`;
    return html`<li>
      <span>${id}. ${item}</span> ${refundedFor === null ? form : html`<i>Refunded: ${refundedFor}</i>`}
    </li>`;
  });
  return page(
    'Orders',
    session,
    html`<ul>
      ${items}
    </ul>`,
  );
}

export function factorsPage(session: SessionInfo, methods: readonly string[]): Html {
  const passkeys = methods.filter((method) => method === 'passkey').length;
  const content = html`<ul>
    <li>
      <span>Passkeys: ${passkeys}</span>
      <form data-enrol="passkey"><button>Add a passkey</button></form>
    </li>
    <li>
      <span>Authenticator app: ${methods.includes('totp') ? 'set up' : 'none'}</span>
      <form data-enrol="totp"><button>Set up an app</button></form>
    </li>
  </ul>`;
  return page('Factors', session, content);
}

export function devicesPage(session: SessionInfo, devices: readonly SessionInfo[]): Html {
  const time = (date: Date): string => `${date.toISOString().slice(0, 16).replace('T', ' ')} UTC`;
  const items = devices.map(
    ({ handle, startedAt, lastActiveAt, aal }) =>
      html`<li>
        <span>
          <b>${handle === session.handle ? 'This device' : 'Another device'}</b>, at ${aal.toUpperCase()}<br />
          Logged in ${time(startedAt)}, last seen ${time(lastActiveAt)}
        </span>
        <form method="post" action="/devices/${encodeURIComponent(handle)}/logout">
          <button>Log out</button>
        </form>
      </li>`,
  );
  return page(
    'Devices',
    session,
    html`<ul>
      ${items}
    </ul>`,
  );
}

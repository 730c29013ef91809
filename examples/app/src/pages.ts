// `html` escapes each value that is put into it, so a user's text stays text.
import { html } from 'hono/html';
import type { SessionInfo } from 'iam-contracts';
import type { Factor } from './services.js';

type Html = ReturnType<typeof html>;

export interface Order {
  readonly id: string;
  readonly organizationId: string;
  readonly item: string;
  /** The reason that was given, once it is refunded. */
  refundedFor: string | null;
}

export interface Device {
  readonly info: SessionInfo;
  readonly name: string;
}

const time = (date: Date): string => `${date.toISOString().slice(0, 16).replace('T', ' ')} UTC`;

function page(title: string, session: SessionInfo | null, content: Html, message = ''): Html {
  const menu =
    session &&
    html`<a href="/orders">Orders</a> <a href="/factors">Factors</a> <a href="/devices">Devices</a>
      <form method="post" action="/logout">${session.subject.id} <button>Log out</button></form>`;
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
          <img alt="The key as a QR code" width="200" height="200" />
          <p id="problem" role="alert"></p>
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
    const form = html`<form method="post" action="/orders/${id}/refund" data-post>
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

export function factorsPage(session: SessionInfo, factors: readonly Factor[]): Html {
  const items = factors.map(
    ({ id, method, createdAt }) =>
      html`<li>
        <span
          ><b>${method === 'totp' ? 'Authenticator app' : 'Passkey'}</b
          ><br />${createdAt && `Added ${time(createdAt)}`}</span
        >
        <form method="post" action="/factors/${encodeURIComponent(id)}/remove" data-post>
          <button>Remove</button>
        </form>
      </li>`,
  );
  const content = html`<ul>
      ${items.length > 0 ? items : html`<li>You have no second factor yet.</li>`}
    </ul>
    <form data-enrol="passkey"><button>Add a passkey</button></form>
    <form data-enrol="totp"><button>Set up an app</button></form>`;
  return page('Factors', session, content);
}

export function devicesPage(session: SessionInfo, devices: readonly Device[]): Html {
  const items = devices.map(({ name, info: { handle, startedAt, lastActiveAt, aal } }) => {
    const isThis = handle === session.handle;
    return html`<li>
      <span>
        <b>${name}</b>${isThis ? ' (this device)' : ''}, at ${aal.toUpperCase()}<br />
        Logged in ${time(startedAt)}<br />Last seen ${time(lastActiveAt)}
      </span>
      <form method="post" action="${isThis ? '/logout' : `/devices/${encodeURIComponent(handle)}/logout`}">
        <button>Log out</button>
      </form>
    </li>`;
  });
  return page(
    'Devices',
    session,
    html`<ul>
      ${items}
    </ul>`,
  );
}

// `html` escapes each value that is put into it, so a user's text stays text.
import { html } from 'hono/html';
import type { SessionInfo } from 'iam-contracts';
import type { ListedFactor } from 'iam-contracts-adapters/factors';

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

const METHODS: Readonly<Partial<Record<string, string>>> = {
  passkey: 'Passkey',
  totp: 'Authenticator app',
  recovery: 'Recovery codes',
};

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
          <pre id="secret"></pre>
          <p id="problem" role="alert"></p>
          <label>Code <input name="code" autocomplete="one-time-code" required pattern=".*\\S.*" /></label>
          <p id="waiting" role="status" tabindex="-1"></p>
          <button value="code">Send</button>
          <button value="passkey">Use a passkey</button>
          <button value="totp">Use an authenticator app</button>
          <button value="recovery">Use a recovery code</button>
          <button value="confirm" data-pause>Yes, go on</button>
          <button value="saved" data-pause>I have saved them</button>
          <button value="cancel" type="button">Cancel</button>
        </form>
      </dialog>
    </html>`;
}

export function messagePage(message: string): Html {
  return page('Sorry', null, html`<a href="/">Back to the shop</a>`, message);
}

export function loginPage(message?: string, username = ''): Html {
  const form = html`<form method="post" action="/login">
    <label>Username <input name="username" value="${username}" autocomplete="username" required /></label>
    <label>Password <input name="password" type="password" autocomplete="current-password" required /></label>
    <button>Log in</button>
  </form>`;
  return page('Log in', null, form, message);
}

export function ordersPage(
  session: SessionInfo,
  orders: readonly Order[],
  mayRefund: readonly boolean[],
): Html {
  const items = orders.map(({ id, item, refundedFor }, index) => {
    const form = html`<form method="post" action="/orders/${id}/refund" data-post>
      <input name="reason" aria-label="Reason" placeholder="Reason" required /> <button>Refund</button>
    </form>`;
    return html`<li>
      <span>${id}. ${item}</span>
      ${refundedFor === null ? mayRefund[index] === true && form : html`<i>Refunded: ${refundedFor}</i>`}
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

export function factorsPage(session: SessionInfo, factors: readonly ListedFactor[]): Html {
  const items = factors.map(({ id, method, name, createdAt, lastUsedAt, remaining }) => {
    const title = [METHODS[method] ?? 'Damaged factor', name].filter(Boolean).join(': ');
    const question = `Remove “${title}”? This also logs out your other devices.`;
    return html`<li>
      <span>
        <b>${title}</b>${remaining !== undefined && `, ${remaining} left`}<br />
        ${createdAt && html`Added ${time(createdAt)}<br />`}
        ${lastUsedAt ? `Last used ${time(lastUsedAt)}` : 'Not used yet'}
      </span>
      <form
        method="post"
        action="/factors/${encodeURIComponent(id)}/remove"
        data-post
        data-confirm="${question}"
      >
        <button>Remove</button>
      </form>
    </li>`;
  });
  const newCodes = html`<form
    method="post"
    action="/recovery-codes"
    data-post
    data-confirm="Your old recovery codes will stop working."
  >
    <p><button>Make new recovery codes</button></p>
  </form>`;
  const content = html`<ul>
      ${items.length > 0 ? items : html`<li>You have no second factor yet.</li>`}
    </ul>
    <form data-enrol>
      <label>Name of a new factor (optional) <input name="name" maxlength="60" /></label>
      <button value="passkey">Add a passkey</button> <button value="totp">Set up an app</button>
    </form>
    ${items.length > 0 && newCodes}`;
  return page('Factors', session, content);
}

export function devicesPage(session: SessionInfo, devices: readonly Device[]): Html {
  const items = devices.map(({ name, info: { handle, startedAt, lastActiveAt, aal } }) => {
    const isThis = handle === session.handle;
    return html`<li>
      <span>
        <b>${name}</b>${isThis ? ' (this device)' : ''}<br />
        Logged in ${time(startedAt)}<br />${aal === 'aal1' ? 'Used a password only' : 'Also used a second factor'}<br />Last
        seen ${time(lastActiveAt)}
      </span>
      ${
        isThis
          ? html`<form method="post" action="/logout"><button>Log out</button></form>`
          : html`<form
              method="post"
              action="/devices/${encodeURIComponent(handle)}/logout"
              data-post
              data-done="Ended"
            >
              <button>Log out</button>
            </form>`
      }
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

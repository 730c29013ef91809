// The browser's half of a step-up: it meets the 401 of RFC 9470, and sends the request again.

interface Challenge {
  readonly id: string;
  readonly options?: unknown;
  readonly qr?: string;
}

/** An error whose message is meant for the user. */
class Refusal extends Error {
  reason: string | undefined;
}

async function post(path: string, body: object = {}, mayStepUp = true): Promise<Response> {
  const request = {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
  };
  const response = await fetch(path, request).catch(() => {
    throw new Refusal('The shop cannot be reached. Check your connection, and try again.');
  });
  if (response.ok) return response;
  const {
    message,
    reason,
    methods = [],
  } = (await response.json()) as { message: string; reason?: string; methods?: string[] };
  const [, aal] = /acr_values="(\w+)/.exec(response.headers.get('www-authenticate') ?? '') ?? [];
  if (response.status === 401 && aal === undefined) location.assign('/login');
  if (aal === undefined || methods.length === 0 || !mayStepUp)
    throw Object.assign(new Refusal(message), { reason });
  await meet(`/step-up/${await ask(message, methods)}`, { aal });
  return post(path, body, false);
}

/** Asks for a challenge at `path`, and answers it. */
async function meet(path: string, body: object = {}): Promise<unknown> {
  const { id, options, qr } = (await (await post(path, body)).json()) as Challenge;
  const send = (payload: unknown): Promise<unknown> => post(`${path}/answer`, { id, payload });
  if (path.endsWith('/passkey')) return send(await usePasskey(options, path.startsWith('/factors')));

  const question = qr
    ? `Scan this with your app, or give it the key ${(options as { secret: string }).secret}. Then type its code.`
    : 'Type the code from your app.';
  for (let problem = ''; ;) {
    try {
      return await send({ code: await ask(question, ['code'], problem, qr) });
    } catch (error) {
      if (!(error instanceof Refusal) || error.reason !== 'wrong_answer') throw error;
      problem = error.message;
    }
  }
}

async function usePasskey(options: unknown, isNew: boolean): Promise<unknown> {
  try {
    return await (isNew
      ? navigator.credentials.create({
          publicKey: PublicKeyCredential.parseCreationOptionsFromJSON(
            options as PublicKeyCredentialCreationOptionsJSON,
          ),
        })
      : navigator.credentials.get({
          publicKey: PublicKeyCredential.parseRequestOptionsFromJSON(
            options as PublicKeyCredentialRequestOptionsJSON,
          ),
        }));
  } catch (error) {
    if ((error as Error).name === 'InvalidStateError')
      throw new Refusal('This device already has one of your passkeys.');
    // To protect privacy, the browser does not say whether the user cancelled or the passkey is missing.
    throw new Refusal(
      isNew ? 'No passkey was created.' : 'No passkey was used. It may be on another device.',
    );
  }
}

const dialog = document.querySelector('dialog') as HTMLDialogElement;
const [code, picture] = [
  dialog.querySelector('input') as HTMLInputElement,
  dialog.querySelector('img') as HTMLImageElement,
];
const say = (selector: string, text: string): void => document.querySelector(selector)?.replaceChildren(text);

/** Shows the dialog with some of its buttons, and leaves it open. It returns the one that was pressed, or for `code` what was typed. */
async function ask(question: string, choices: readonly string[], problem = '', qr?: string): Promise<string> {
  say('#question', question);
  say('#problem', problem);
  for (const button of dialog.querySelectorAll('button'))
    button.disabled = button.hidden = ![...choices, 'cancel'].includes(button.value);
  picture.hidden = qr === undefined;
  if (qr) picture.src = `data:image/svg+xml,${encodeURIComponent(qr)}`;
  code.hidden = !choices.includes('code');
  code.value = '';
  if (!dialog.open) dialog.showModal();
  code.focus();
  const choice = await new Promise<string>((resolve) => {
    dialog.onclose = () => resolve('cancel');
    dialog.onsubmit = (event) => {
      event.preventDefault();
      resolve((event.submitter as HTMLButtonElement).value);
    };
  });
  if (choice === 'cancel') throw new Refusal('Cancelled.');
  return choice === 'code' ? code.value.replaceAll(' ', '') : choice;
}

let isBusy = false;
for (const form of document.querySelectorAll<HTMLFormElement>('[data-post], [data-enrol]')) {
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    // A second click would start a second flow.
    if (isBusy) return;
    isBusy = true;
    say('main [role=alert]', '');
    const { enrol } = form.dataset;
    const work = enrol
      ? meet(`/factors/${enrol}`)
      : post(form.action, Object.fromEntries(new FormData(form)));
    work.then(
      () => location.reload(),
      (error: unknown) => {
        dialog.close();
        say(
          'main [role=alert]',
          error instanceof Refusal ? error.message : 'Something went wrong. Try again.',
        );
        isBusy = false;
      },
    );
  });
}

// The browser's half of a step-up: it meets the 401 of RFC 9470, and sends the request again.

interface Challenge {
  readonly id: string;
  readonly options?: unknown;
}

async function post(path: string, body: object = {}, mayStepUp = true): Promise<Response> {
  const response = await fetch(path, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
  });
  if (response.ok) return response;
  const { message, methods = [] } = (await response.json()) as { message: string; methods?: string[] };
  const [, aal] = /acr_values="(\w+)/.exec(response.headers.get('www-authenticate') ?? '') ?? [];
  if (aal === undefined || methods.length === 0 || !mayStepUp) throw new Error(message);
  await stepUp(await ask(message, methods), aal);
  return post(path, body, false);
}

/** Asks for a challenge at `path`, and answers it with what `prove` gives. */
async function meet(
  path: string,
  body: object,
  prove: (options: unknown) => Promise<unknown>,
): Promise<void> {
  const { id, options } = (await (await post(path, body)).json()) as Challenge;
  await post(`${path}/answer`, { id, payload: await prove(options) });
}

function stepUp(method: string, aal: string): Promise<void> {
  return meet(`/step-up/${method}`, { aal }, async (options) => {
    if (method === 'totp') return { code: await ask('Type the code from your app.', ['code']) };
    const publicKey = PublicKeyCredential.parseRequestOptionsFromJSON(
      options as PublicKeyCredentialRequestOptionsJSON,
    );
    return navigator.credentials.get({ publicKey });
  });
}

function enrol(method: string): Promise<void> {
  return meet(`/factors/${method}`, {}, async (options) => {
    if (method === 'totp') {
      const { secret } = options as { secret: string };
      return { code: await ask(`Give your app the key ${secret}, and type its code.`, ['code']) };
    }
    const publicKey = PublicKeyCredential.parseCreationOptionsFromJSON(
      options as PublicKeyCredentialCreationOptionsJSON,
    );
    return navigator.credentials.create({ publicKey });
  });
}

/** Shows the dialog with some of its buttons. It gives the one that was pressed, or for `code` what was typed. */
async function ask(question: string, choices: readonly string[]): Promise<string> {
  const dialog = document.querySelector('dialog') as HTMLDialogElement;
  const code = dialog.querySelector('input') as HTMLInputElement;
  dialog.querySelector('p')?.replaceChildren(question);
  for (const button of dialog.querySelectorAll('button'))
    button.disabled = button.hidden = ![...choices, 'cancel'].includes(button.value);
  code.hidden = !choices.includes('code');
  code.value = dialog.returnValue = '';
  dialog.showModal();
  await new Promise((resolve) => dialog.addEventListener('close', resolve, { once: true }));
  if (!choices.includes(dialog.returnValue)) throw new Error('Cancelled.');
  return dialog.returnValue === 'code' ? code.value.replaceAll(' ', '') : dialog.returnValue;
}

for (const form of document.querySelectorAll<HTMLFormElement>('[data-refund], [data-enrol]')) {
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    const work = form.dataset.enrol
      ? enrol(form.dataset.enrol)
      : post(form.action, Object.fromEntries(new FormData(form)));
    work.then(
      () => location.reload(),
      (error: unknown) => document.querySelector('[role=alert]')?.replaceChildren((error as Error).message),
    );
  });
}

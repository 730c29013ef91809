// The browser's half of a step-up: it meets the shop's challenge, and sends the request again.
import { ask, code, dialog, showCodes, type Question } from './dialog.js';
import { usePasskey } from './passkey.js';
import { Refusal } from './refusal.js';

interface Reply {
  readonly message?: string;
  readonly reason?: string;
  /** The methods with which the user can step up. */
  readonly methods?: readonly string[];
  readonly codes?: readonly string[] | null;
  readonly id?: string;
  readonly options?: { readonly secret?: string };
  readonly qr?: string;
}

/** After these, the shop may or may not have accepted an answer. */
const UNKNOWN_OUTCOME: readonly unknown[] = ['unavailable', 'offline'];

export async function post(path: string, body: object = {}, mayStepUp = true): Promise<Reply> {
  const request = {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
  };
  // Cancel never aborts a request, since its response may hold the session's new id, or recovery codes.
  const response = await fetch(path, request).catch(() => {
    throw new Refusal('The shop cannot be reached. Check your connection, and try again.', 'offline');
  });
  const reply = (
    response.headers.get('content-type')?.includes('json') === true ? await response.json() : {}
  ) as Reply;
  if (reply.codes) await showCodes(reply.codes, reply.reason !== 'unavailable');
  if (response.ok) return reply;

  const { message = 'Something went wrong. Try again.', reason, methods } = reply;
  if (response.status === 401 && !methods)
    location.assign(reason === 'login_required' ? '/login?again' : '/login');
  if (!methods || methods.length === 0 || !mayStepUp) throw new Refusal(message, reason);
  await stepUp(await choose({ text: message, choices: methods }));
  return post(path, body, false);
}

export async function choose(question: Question): Promise<string> {
  const choice = await ask(question);
  stopIfCancelled();
  return choice;
}

function stopIfCancelled(): void {
  if (!dialog.open) throw new Refusal('Cancelled.');
}

async function stepUp(method: string): Promise<void> {
  const { id, options } = await post(`/step-up/${method}`);
  stopIfCancelled();
  const send = (payload: unknown): Promise<Reply> =>
    post(`/step-up/${method}/answer`, { id, payload }, false);
  if (method === 'passkey') await send(await usePasskey(options, false));
  else if (method === 'totp')
    await sendCode(send, { text: 'Type the code from your app.', inputMode: 'numeric' });
  else await sendCode(send, { text: 'Type one of your recovery codes.' });
  stopIfCancelled();
  // The request that follows cannot be cancelled, so the button goes first.
  dialog.close();
}

export async function enrol(method: string, name: unknown): Promise<unknown> {
  const { id, options, qr } = await post(`/factors/${method}`);
  const send = (payload: unknown): Promise<Reply> =>
    post(`/factors/${method}/answer`, { id, payload, name }, false);
  if (method === 'passkey') return send(await usePasskey(options, true));
  const text = 'Scan this with your app, or give it the key. Then type its code.';
  const secret = options?.secret?.replace(/.{4}(?!$)/g, '$& ');
  let isUnsure = false;
  const sendAndNote = (payload: unknown): Promise<Reply> =>
    send(payload).catch((error: unknown) => {
      isUnsure ||= error instanceof Refusal && UNKNOWN_OUTCOME.includes(error.reason);
      throw error;
    });
  return sendCode(sendAndNote, { text, qr, secret, inputMode: 'numeric' }).catch((error: unknown) => {
    if (error instanceof Refusal)
      error.message += isUnsure
        ? ' Keep the entry that you scanned, and reload the page to see whether it was added.'
        : ' The entry that you scanned is useless, so delete it from your app.';
    throw error;
  });
}

async function sendCode(
  send: (payload: unknown) => Promise<Reply>,
  question: Omit<Question, 'choices'>,
): Promise<Reply> {
  for (let problem = ''; ;) {
    await choose({ ...question, problem, choices: ['code'] });
    try {
      return await send({ code: code.value });
    } catch (error) {
      if (!(error instanceof Refusal) || ![...UNKNOWN_OUTCOME, 'wrong_answer'].includes(error.reason))
        throw error;
      stopIfCancelled();
      problem = error.message;
    }
  }
}

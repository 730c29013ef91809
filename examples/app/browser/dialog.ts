// The page's one dialog, which asks a question, waits for the shop, or shows recovery codes.

export interface Question {
  readonly text: string;
  /** The values of the buttons to show. `code` also shows the field. */
  readonly choices: readonly string[];
  /** What was wrong with the last answer. */
  readonly problem?: string;
  /** A key or recovery codes, for the user to copy. */
  readonly secret?: string | undefined;
  readonly qr?: string | undefined;
  readonly inputMode?: string;
}

/** Longer than the gap in a double click, whose second half must not confirm what the first asked. */
const PAUSE_MS = 600;

export const dialog = document.querySelector('dialog') as HTMLDialogElement;
export const code = dialog.querySelector('input') as HTMLInputElement;
const picture = dialog.querySelector('img') as HTMLImageElement;
const buttons = [...dialog.querySelectorAll<HTMLButtonElement>('button:not([value=cancel])')];
const cancel = dialog.querySelector('[value=cancel]') as HTMLButtonElement;
cancel.addEventListener('click', () => dialog.close());

export function say(selector: string, text: string): void {
  document.querySelector(selector)?.replaceChildren(text);
}

/** Returns the button that was pressed, or `cancel`. After an answer the dialog stays open, and only Cancel works. */
export async function ask({
  text,
  choices,
  problem = '',
  secret = '',
  qr,
  inputMode = 'text',
}: Question): Promise<string> {
  say('#question', text);
  say('#secret', secret);
  say('#problem', problem);
  say('#waiting', '');
  picture.hidden = qr === undefined;
  if (qr) picture.src = `data:image/svg+xml,${encodeURIComponent(qr)}`;
  code.disabled = (code.parentElement as HTMLElement).hidden = !choices.includes('code');
  Object.assign(code, { value: '', inputMode });
  cancel.hidden = choices.includes('saved');
  for (const button of buttons) {
    button.hidden = !choices.includes(button.value);
    button.disabled = button.hidden || 'pause' in button.dataset;
  }
  const pause = setTimeout(() => buttons.forEach((button) => (button.disabled = button.hidden)), PAUSE_MS);
  if (!dialog.open) dialog.showModal();
  code.focus();

  const choice = await new Promise<string>((resolve) => {
    // The event comes late, so it may be from before this question.
    dialog.onclose = () => dialog.open || resolve('cancel');
    dialog.onsubmit = (event) => {
      event.preventDefault();
      resolve((event.submitter as HTMLButtonElement).value);
    };
  });
  clearTimeout(pause);
  say('#problem', '');
  say('#waiting', 'Waiting for the shop…');
  // A disabled control that has the focus may swallow Esc.
  (dialog.querySelector('#waiting') as HTMLElement).focus();
  for (const control of [code, ...buttons]) control.disabled = true;
  return choice;
}

/** The codes cannot be shown again, so only their button dismisses them. It leaves the dialog open only if it was. */
export async function showCodes(codes: readonly string[], isSure: boolean): Promise<void> {
  const wasOpen = dialog.open;
  const text =
    'Save these recovery codes now, because they are not shown again. If you lose a factor, each gets you back in once.';
  const problem = isSure ? '' : 'The shop may not have stored them, so keep your old codes too.';
  for (let choice = ''; choice !== 'saved';)
    choice = await ask({ text, problem, secret: codes.join('\n'), choices: ['saved'] });
  say('#secret', '');
  if (!wasOpen) dialog.close();
}

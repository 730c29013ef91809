// Sends the forms that may need a step-up or a confirmation.
import { dialog, say } from './dialog.js';
import { Refusal } from './refusal.js';
import { choose, enrol, post } from './requests.js';

async function submit(form: HTMLFormElement, button: HTMLButtonElement): Promise<void> {
  const fields = Object.fromEntries(new FormData(form));
  const { confirm, done } = form.dataset;
  if (confirm !== undefined) {
    await choose({ text: confirm, choices: ['confirm'] });
    dialog.close();
  }
  await ('enrol' in form.dataset ? enrol(button.value, fields.name) : post(form.action, fields));
  if (done === undefined) {
    location.reload();
    return new Promise(() => undefined);
  }
  // The row stays in its place, so that no other row slides under the pointer.
  Object.assign(button, { textContent: done, disabled: true });
}

let isBusy = false;
for (const form of document.querySelectorAll<HTMLFormElement>('[data-post], [data-enrol]')) {
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    // A second click would start a second flow. A page that is reloading stays busy.
    if (isBusy) return;
    isBusy = true;
    say('main [role=alert]', '');
    void submit(form, event.submitter as HTMLButtonElement)
      .catch((error: unknown) => {
        dialog.close();
        say(
          'main [role=alert]',
          error instanceof Refusal ? error.message : 'Something went wrong. Try again.',
        );
        scrollTo(0, 0);
      })
      .finally(() => (isBusy = false));
  });
}

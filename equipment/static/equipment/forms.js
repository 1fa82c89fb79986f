// Sends a `<form data-api="path">` to the REST API, and says how that went.

import { _, api, el, toast } from "../js/cmu.js";

function say(form, kind, lines) {
  const output = form.querySelector("output");
  if (output) output.replaceChildren(...lines.map((line) => el("p", { class: `notice ${kind}` }, line)));
  else toast(lines.join(" "), kind);
}

// On the window, so that a confirmation has had its turn.
window.addEventListener("submit", async (event) => {
  const form = event.target;
  if (!form.dataset.api || event.defaultPrevented) return;
  event.preventDefault();
  const fields = new FormData(form, event.submitter);
  const body = fields.has("file") ? fields : Object.fromEntries(fields);
  try {
    const answer = await api(form.dataset.api, { method: form.dataset.method ?? "POST", body });
    const loaded = answer?.notices && [_("%(rows)s rows loaded.", answer), ...answer.notices];
    say(form, "good", loaded ?? [answer?.state === "queued" ? _("Command queued.") : _("Saved.")]);
  } catch (error) {
    say(form, "alarm", [error.message]);
  }
});

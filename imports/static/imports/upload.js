// Sends a log with XMLHttpRequest, since fetch cannot tell how much of it has gone.

import { _ } from "../js/cmu.js";

const form = document.getElementById("upload");
const [refusal, bar, button] = ["[role=alert]", "progress", "button"].map((one) => form.querySelector(one));

function show({ sending = false, error = "" }) {
  bar.hidden = !sending;
  button.disabled = sending;
  refusal.hidden = !error;
  refusal.textContent = error;
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  if (form.file.files[0].size > Number(form.dataset.mostBytes)) {
    show({ error: _("The file is too large. Split it.") });
    return;
  }
  const request = new XMLHttpRequest();
  request.open("POST", "/api/v1/imports/");
  request.setRequestHeader("X-CSRFToken", document.body.dataset.csrf);
  request.responseType = "json";
  request.upload.onprogress = ({ loaded, total }) => (bar.value = loaded / total);
  request.onloadend = () => {
    const error = Object.values(request.response ?? {}).flat().join(" ");
    if (request.status === 202) location.assign(`/imports/${request.response.id}/`);
    else show({ error: error || _("The server did not answer.") });
  };
  show({ sending: true });
  request.send(new FormData(form));
});
addEventListener("pageshow", () => show({}));

// Keeps the page's [data-live] part up to date, and makes it look stale when it cannot.
import { _, el } from "../js/cmu.js";

const EVERY_MS = 1500;
const PATIENCE_MS = 5000;

const part = document.querySelector("[data-live]");
const warning = el("p", { class: "notice alarm", role: "alert" }, _("The server does not answer. This is out of date."));

async function fetchPart() {
  const response = await fetch(location.href, { signal: AbortSignal.timeout(PATIENCE_MS) });
  if (response.redirected) location.reload(); // the login has ended
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  return page.getElementById(part.id);
}

/** Change only what differs, so that focus, scrolling and a click under way survive. */
function patch(old, fresh) {
  if (old.isEqualNode(fresh)) return;
  const alike = old.cloneNode().isEqualNode(fresh.cloneNode()) && old.childNodes.length === fresh.childNodes.length;
  if (alike) patchChildren(old, fresh);
  else old.replaceWith(fresh);
}

function patchChildren(old, fresh) {
  const [before, after] = [[...old.childNodes], [...fresh.childNodes]];
  if (before.length === after.length) before.forEach((child, index) => patch(child, after[index]));
  else old.replaceChildren(...after);
}

async function refresh() {
  const fresh = await fetchPart().catch(() => null);
  part.classList.toggle("stale", !fresh);
  if (fresh) {
    warning.remove();
    patchChildren(part, fresh);
  } else {
    part.before(warning);
  }
  setTimeout(refresh, EVERY_MS);
}

if (part) setTimeout(refresh, EVERY_MS);

// Keeps a page live: fetches it again each second, and brings its `data-live` parts up to date.

const PAUSE_MS = 1000;
const PATIENCE_MS = 5000;

/** Change only what differs, so that focus, selection and a click in progress survive. */
function mend(old, fresh) {
  if (old.isEqualNode(fresh)) return;
  if (!(old instanceof Element) || old.nodeName !== fresh.nodeName) return old.replaceWith(fresh);
  for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  const [had, wanted] = [[...old.childNodes], [...fresh.childNodes]];
  wanted.forEach((child, index) => (had[index] ? mend(had[index], child) : old.append(child)));
  had.slice(wanted.length).forEach((child) => child.remove());
}

function showStale(stale) {
  document.getElementById("offline").hidden = !stale;
  for (const part of document.querySelectorAll("[data-live]")) part.classList.toggle("stale", stale);
}

async function refresh() {
  try {
    const response = await fetch(location.href, { signal: AbortSignal.timeout(PATIENCE_MS), cache: "no-store" });
    if (response.redirected) return location.reload(); // the login has ended
    if (!response.ok) throw new Error(response.statusText);
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    for (const part of document.querySelectorAll("[data-live]")) mend(part, page.getElementById(part.id));
    showStale(false);
  } catch {
    showStale(true);
  }
}

async function keepLive() {
  if (!document.hidden) await refresh();
  setTimeout(keepLive, PAUSE_MS);
}

setTimeout(keepLive, PAUSE_MS);

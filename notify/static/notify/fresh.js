// Keeps each `data-fresh` part of a page up to date, from the address that it names or the page's own.

const EVERY_MS = 3000;

/**
 * A form's token differs each time, and is no change.
 * @param {Element} part
 */
function content(part) {
  return part.innerHTML.replace(/name="csrfmiddlewaretoken" value="\w+"/g, "");
}

/** @param {Element} part */
async function refresh(part) {
  try {
    const address = part.getAttribute("data-fresh") || location.href;
    const response = await fetch(address, { signal: AbortSignal.timeout(10_000) });
    const fresh = new DOMParser().parseFromString(await response.text(), "text/html").getElementById(part.id);
    if (fresh && content(fresh) !== content(part)) part.replaceChildren(...fresh.childNodes);
    part.classList.toggle("stale", !fresh);
  } catch {
    part.classList.add("stale");
  }
}

async function refreshAll() {
  if (!document.hidden) await Promise.all([...document.querySelectorAll("[data-fresh]")].map(refresh));
  setTimeout(refreshAll, EVERY_MS);
}

setTimeout(refreshAll, EVERY_MS);

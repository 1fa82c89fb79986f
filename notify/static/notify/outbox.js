// Keeps the outbox table fresh, so that a test or a login code appears without a reload.

const EVERY_MS = 2000;
const outbox = document.getElementById("outbox");
let shown = outbox.innerHTML;

async function refresh() {
  try {
    const response = await fetch(location.href, { signal: AbortSignal.timeout(10_000) });
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    const fresh = page.getElementById("outbox");
    if (fresh.innerHTML !== shown) {
      shown = fresh.innerHTML;
      outbox.replaceChildren(...fresh.childNodes);
    }
    outbox.classList.remove("stale");
  } catch {
    outbox.classList.add("stale");
  }
}

(async () => {
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, EVERY_MS));
    if (!document.hidden) await refresh();
  }
})();

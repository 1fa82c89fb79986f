// The service worker: opens the app without a network, and shows pushes. The server defines SHELL.

const CACHE = "cmu-app";
const PATIENCE_MS = 3000;

self.addEventListener("install", (event) => {
  event.waitUntil(caches.open(CACHE).then((cache) => cache.addAll(SHELL)).then(() => self.skipWaiting()));
});

self.addEventListener("activate", (event) => event.waitUntil(self.clients.claim()));

// The network comes first, so that an upgrade takes effect at once. Data is never cached here.
self.addEventListener("fetch", (event) => {
  const { pathname } = new URL(event.request.url);
  if (SHELL.includes(pathname) || pathname.endsWith("/phrases.js")) event.respondWith(shell(event.request, pathname));
});

let troubledAt = 0;

async function shell(request, path) {
  const cache = await caches.open(CACHE);
  const kept = await cache.match(path, { ignoreVary: true });
  // On a bad signal, waiting out each file in turn would take a minute.
  if (kept && Date.now() - troubledAt < 5 * PATIENCE_MS) return kept;
  try {
    const response = await fetch(request.url, { signal: kept ? AbortSignal.timeout(PATIENCE_MS) : undefined });
    if (!response.ok) return kept ?? response;
    await cache.put(path, response.clone());
    return response;
  } catch {
    troubledAt = Date.now();
    return kept ?? Response.error();
  }
}

// Every push must be shown: iOS ends the subscription of an app that keeps one quiet.
self.addEventListener("push", (event) => {
  const { id, title, body, tag, path, kind } = event.data.json();
  const settled = kind === "cleared" || kind === "withdrawn";
  event.waitUntil(
    self.registration.showNotification(title, {
      body,
      tag,
      data: path,
      icon: "/static/mobile/icon-192.png",
      renotify: Boolean(tag),
      requireInteraction: !settled,
      vibrate: settled ? [100] : [400, 150, 400, 150, 400],
    }).then(() => sayReceived(id)),
  );
});

/** If this does not get through, the server follows the push with an SMS. */
async function sayReceived(id) {
  const token = await caches.match("token", { cacheName: "cmu-app-login" });
  if (!token) return;
  await fetch("/api/v1/push/received/", {
    method: "POST",
    headers: { Authorization: `Token ${await token.text()}`, "Content-Type": "application/json" },
    body: JSON.stringify({ id }),
    signal: AbortSignal.timeout(20_000),
  }).catch(() => {});
}

self.addEventListener("notificationclick", (event) => {
  event.notification.close();
  event.waitUntil(show(event.notification.data));
});

async function show(path) {
  const [open] = await self.clients.matchAll({ type: "window" });
  if (!open) return self.clients.openWindow(path);
  open.postMessage(path);
  return open.focus();
}

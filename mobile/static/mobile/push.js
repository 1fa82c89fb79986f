// Subscribing this device to Web Push.

import { call } from "./session.js";

/** on, off (may be asked for), blocked, or unavailable. Null until it is known. */
export let state = null;

const supported = "serviceWorker" in navigator && "PushManager" in window && "Notification" in window;

/** Must be called from a tap, or the browser will not ask. */
export async function switchOn() {
  await Notification.requestPermission();
  await renew();
}

/** A browser may change its subscription at any time, so the server is told at each start. */
export async function renew() {
  if (!supported || Notification.permission !== "granted") {
    state = !supported ? "unavailable" : Notification.permission === "denied" ? "blocked" : "off";
    await call("push/", { method: "DELETE" }); // so that alarms come by SMS instead
    return;
  }
  state ??= "off";
  const { application_server_key: key, problem } = await call("push/");
  const { pushManager } = await navigator.serviceWorker.ready;
  if (problem || localStorage.getItem("cmu.app.push-key") !== key) {
    await (await pushManager.getSubscription())?.unsubscribe();
  }
  const subscription = await pushManager.subscribe({ userVisibleOnly: true, applicationServerKey: key });
  await call("push/", { method: "PUT", body: subscription.toJSON() });
  localStorage.setItem("cmu.app.push-key", key);
  state = "on";
}

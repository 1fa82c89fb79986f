// The device's login, and every call to the API.

import { _, ApiError } from "../js/cmu.js";

const TIMEOUT_MS = 10_000;
const UPLOAD_TIMEOUT_MS = 120_000;
const KEPT = "cmu.app.kept.";
const FOR_THE_WORKER = "cmu-app-login";

export const ended = new EventTarget();

export function randomKey() {
  return Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join("");
}

export function loggedIn() {
  return localStorage.getItem("cmu.app.token") !== null;
}

/** Throws an ApiError, whose `status` is 0 if the server did not answer. */
export async function call(path, { body, method = body ? "POST" : "GET" } = {}) {
  const token = localStorage.getItem("cmu.app.token");
  const upload = body instanceof FormData;
  const headers = { Accept: "application/json", "Accept-Language": document.documentElement.lang };
  if (token) headers.Authorization = `Token ${token}`;
  if (body && !upload) headers["Content-Type"] = "application/json";
  let response, answer;
  try {
    response = await fetch(path.startsWith("/") ? path : `/api/v1/${path}`, {
      method,
      headers,
      body: upload ? body : body && JSON.stringify(body),
      signal: AbortSignal.timeout(upload ? UPLOAD_TIMEOUT_MS : TIMEOUT_MS),
    });
    // An answer that is not JSON came from something in between, such as a Wi-Fi login page.
    answer = response.status === 204 ? null : await response.json();
  } catch {
    throw new ApiError(_("The server did not answer."), 0, null);
  }
  if (response.ok) return answer;
  if (response.status === 401 && token && token === localStorage.getItem("cmu.app.token")) forget("refused");
  throw new ApiError(Object.values(answer).flat().join(" "), response.status, answer);
}

/** All the pages of a list, up to `most` rows. */
export async function list(path, most) {
  const rows = [];
  for (let next = path; next && rows.length < most; ) {
    const page = await call(next);
    rows.push(...page.results);
    next = page.next && page.next.slice(page.next.indexOf("/api/"));
  }
  return rows;
}

export async function logIn(mobile, code, stay) {
  const device = localStorage.getItem("cmu.app.device") ?? randomKey();
  localStorage.setItem("cmu.app.device", device);
  const name = /Android|iPhone|iPad|Windows|Macintosh/.exec(navigator.userAgent)?.[0] ?? "Browser";
  const body = { mobile, code, device_id: device, device_name: name, stay_logged_in: stay };
  localStorage.setItem("cmu.app.token", (await call("auth/verify/", { body })).token);
}

export async function logOut() {
  await call("auth/logout/", { method: "POST" });
  forget("chosen");
}

function forget(why) {
  localStorage.removeItem("cmu.app.token");
  window.caches?.delete(FOR_THE_WORKER);
  for (const name of Object.keys(localStorage)) if (name.startsWith(KEPT)) localStorage.removeItem(name);
  ended.dispatchEvent(new CustomEvent("ended", { detail: why }));
}

/** What was last heard under `name`: `{ value, at }`, or null. */
export function recall(name) {
  return JSON.parse(localStorage.getItem(KEPT + name));
}

export function keep(name, value) {
  if (!loggedIn()) return;
  try {
    localStorage.setItem(KEPT + name, JSON.stringify({ value, at: Date.now() }));
  } catch {
    // Storage is full. Alarms that were opened can be spared; the list cannot.
    for (const key of Object.keys(localStorage)) if (key.startsWith(`${KEPT}alarm.`)) localStorage.removeItem(key);
  }
}

export function discard(name) {
  localStorage.removeItem(KEPT + name);
}

/** What was kept of a station goes when the person is taken off it. */
function discardOtherStations(codes) {
  const ours = (alarm) => !alarm.station || codes.includes(alarm.station);
  for (const name of Object.keys(localStorage).filter((key) => key.startsWith(KEPT)).map((key) => key.slice(KEPT.length))) {
    const { value, at } = recall(name);
    if (name.startsWith("incidents.")) {
      localStorage.setItem(KEPT + name, JSON.stringify({ value: value.filter(({ lead }) => ours(lead)), at }));
    } else if (["open", "recent"].includes(name) || (name.startsWith("alarm.") && !ours(value.alarm))) {
      discard(name);
    }
  }
}

export function showIn(language) {
  document.cookie = `django_language=${language}; path=/; max-age=31536000; samesite=lax`;
  location.reload();
}

/** The app follows the person's language. One who has none takes the Hindi that the app is in. */
async function agreeLanguage({ language }) {
  const shown = document.documentElement.lang;
  if (!language && shown !== "en") await call("me/", { method: "PATCH", body: { language: shown } });
  // Once only, and never under somebody's fingers: a kept page may still be in the other language.
  if (language && language !== shown && sessionStorage.getItem("cmu.app.language") !== language && !document.querySelector("dialog")) {
    sessionStorage.setItem("cmu.app.language", language);
    showIn(language);
  }
}

export function me() {
  return recall("me")?.value;
}

export function zoneOf(code) {
  return recall("stations")?.value.find((station) => station.code === code)?.timezone;
}

/** Learn who we are, and get the cookie with which pictures and the live feed are fetched. */
export async function introduce() {
  const [person, stations] = await Promise.all([
    call("me/"),
    list("stations/?page_size=1000", 10_000),
    call("auth/session/", { method: "POST" }),
  ]);
  keep("me", person);
  keep("stations", stations);
  discardOtherStations(person.stations);
  // The service worker, which says when a push has come, cannot read localStorage.
  const shelf = await window.caches?.open(FOR_THE_WORKER).catch(() => {});
  if (loggedIn()) await shelf?.put("token", new Response(localStorage.getItem("cmu.app.token"))).catch(() => {});
  await agreeLanguage(person);
}

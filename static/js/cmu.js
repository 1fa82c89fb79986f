// What every page's script needs: API calls, safe markup, translation and times.

const TIMEOUT_MS = 30_000;

/** Translate `text`, and fill in its `%(name)s` places. */
export function _(text, values = {}) {
  return (window.gettext?.(text) ?? text).replace(/%\((\w+)\)s/g, (match, name) => values[name] ?? match);
}

/** A refusal or failure of the API. `message` is fit to show; `status` is 0 if the server did not answer. */
export class ApiError extends Error {
  constructor(message, status, body) {
    super(message);
    Object.assign(this, { status, body });
  }
}

function explain(body) {
  if (body === null || typeof body !== "object") return String(body ?? "");
  if (Array.isArray(body)) return body.map(explain).join(" ");
  if (body.detail) return explain(body.detail);
  return Object.entries(body)
    .map(([field, errors]) => (field === "non_field_errors" ? "" : `${field}: `) + explain(errors))
    .join(" ");
}

/** Call the API and return its JSON. `path` is relative to /api/v1/, or absolute; `body` is JSON or FormData. */
export async function api(path, { query = {}, body, method = body ? "POST" : "GET", signal } = {}) {
  const url = new URL(path, `${location.origin}/api/v1/`);
  for (const [name, value] of Object.entries(query)) {
    if ((value ?? "") !== "") url.searchParams.set(name, value);
  }
  const headers = { Accept: "application/json", "X-CSRFToken": document.body.dataset.csrf };
  const upload = body instanceof FormData;
  if (body && !upload) headers["Content-Type"] = "application/json";
  let response;
  try {
    response = await fetch(url.pathname + url.search, {
      method,
      headers,
      body: upload ? body : body && JSON.stringify(body),
      signal: signal ?? (upload ? undefined : AbortSignal.timeout(TIMEOUT_MS)),
    });
  } catch (error) {
    if (error.name === "AbortError") throw error;
    throw new ApiError(_("The server did not answer."), 0, null);
  }
  if (response.redirected) throw new ApiError(_("Log in again."), 401, null);
  const answer = await response.json().catch(() => null);
  if (!response.ok) throw new ApiError(explain(answer) || response.statusText, response.status, answer);
  return answer;
}

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name.replace(/^on/, ""), value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...children.flat().filter((child) => child !== false && child != null));
  return node;
}

/** Make an element. Strings become text, never markup: `el("td", {class: "mono"}, gear)`. */
export function el(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/** As `el`, for SVG. */
export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** The value that a template wrote with `json_script`. */
export function pageData(id) {
  return JSON.parse(document.getElementById(id).textContent);
}

/** Show a line for a few seconds. `kind` is good, info, warning or alarm. */
export function toast(text, kind = "good") {
  const notice = el("p", { class: `notice ${kind}` }, text);
  document.getElementById("toasts").append(notice);
  setTimeout(() => notice.remove(), kind === "good" ? 3000 : 8000);
}

const formats = new Map();

/** The wall-clock fields of a time (ms or ISO 8601) in a zone, each as padded text. */
export function timeFields(time, timeZone) {
  if (!formats.has(timeZone)) {
    const two = "2-digit";
    const fields = { year: "numeric", month: two, day: two, hour: two, minute: two, second: two };
    formats.set(timeZone, new Intl.DateTimeFormat("en-GB", { ...fields, fractionalSecondDigits: 3, hourCycle: "h23", timeZone }));
  }
  return Object.fromEntries(formats.get(timeZone).formatToParts(new Date(time)).map((part) => [part.type, part.value]));
}

/** `04/03/2026 06:00:30`, in the station's zone. */
export function formatTime(time, timeZone, { date = true, millis = false } = {}) {
  const at = timeFields(time, timeZone);
  const clock = `${at.hour}:${at.minute}:${at.second}${millis ? `.${at.fractionalSecond}` : ""}`;
  return date ? `${at.day}/${at.month}/${at.year} ${clock}` : clock;
}

const drawnFrom = new WeakMap();

/**
 * Make `parent` hold `draw(row)` for each row. What is unchanged stays, and so keeps focus and a click.
 * No two rows may have the same key.
 */
export function showRows(parent, rows, draw, keyOf = JSON.stringify) {
  const old = new Map([...parent.children].map((child) => [drawnFrom.get(child), child]));
  const children = rows.map((row) => {
    const key = keyOf(row);
    const child = old.get(key) ?? draw(row);
    old.delete(key);
    drawnFrom.set(child, key);
    return child;
  });
  for (const child of old.values()) child.remove();
  children.forEach((child, index) => {
    if (parent.children[index] !== child) parent.insertBefore(child, parent.children[index] ?? null);
  });
}

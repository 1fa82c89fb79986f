// The page's one socket (docs/live-feed.md). Whatever goes wrong, the cure is the same: say that
// the page is stale, connect again, and start from the snapshot.

import { pageData } from "../js/cmu.js";

const SILENCE_MS = 6000; // three beats
const LOGIN_ENDED = 4401;
const NO_SUCH_STATION = 4404;

/** What the page asked for; null on a page that shows nothing live. */
export const options = document.getElementById("feed-options") && pageData("feed-options");

class Feed {
  /** Each station's box, by code. The box with an empty code holds the CMU's own alarms. */
  board = new Map();
  /** True while all is up to date, false while stale, and null until it is first known. */
  live = null;
  /** When the page was last known to be up to date, by the browser's clock. */
  heardAt = Date.now();

  #listeners = new Map();
  #socket;
  #number;
  #awaited;
  #offset = 0;
  #leastOffset;
  #lastBeat;
  #failures = 0;

  start() {
    this.#connect();
    setInterval(() => this.#check(), 500);
    document.addEventListener("visibilitychange", () => this.#check());
  }

  /** `type` is that of a message, or `state` when `live` changes. */
  on(type, listener) {
    this.#listeners.set(type, [...(this.#listeners.get(type) ?? []), listener]);
  }

  /** The server's clock. */
  now() {
    return Date.now() - this.#offset;
  }

  #connect() {
    const yards = options?.yards ?? [];
    const query = new URLSearchParams(yards.map((code) => ["yard", code]));
    if (options?.events) query.set("events", "1");
    query.set("language", document.documentElement.lang);
    this.#number = 0;
    this.#awaited = new Set(["board", ...yards.map((code) => `inputs ${code}`)]);
    // After trouble the snapshot may come from memory; only a beat shows that the database is back.
    if (this.live === false) this.#awaited.add("beat");
    this.#leastOffset = Infinity;
    this.#lastBeat = Date.now();
    this.#socket = new WebSocket(`${location.origin.replace("http", "ws")}/ws/screens/?${query}`);
    this.#socket.onmessage = ({ data }) => this.#hear(JSON.parse(data));
    this.#socket.onclose = ({ code }) => this.#startAfresh(code);
  }

  #hear(message) {
    if (message.number !== ++this.#number) return this.#startAfresh();
    if (message.type === "beat") {
      // Messages that arrive steadily but late, as over a choked link, are not live either.
      this.#offset = Date.now() - message.now;
      this.#leastOffset = Math.min(this.#leastOffset, this.#offset);
      if (this.#offset - this.#leastOffset > SILENCE_MS) return this.#startAfresh();
      this.#lastBeat = Date.now() - (this.#offset - this.#leastOffset);
      this.#failures = 0;
      if (this.live) this.heardAt = this.#lastBeat;
    }
    if (message.type === "board") this.board.clear();
    for (const box of message.boxes ?? []) this.board.set(box.code, box);
    this.#tell(message.boxes ? "boxes" : message.type, message);
    this.#awaited.delete(message.station ? `${message.type} ${message.station}` : message.type);
    if (!this.#awaited.size) this.#setLive(true);
  }

  #check() {
    if (this.#socket && Math.abs(Date.now() - this.#lastBeat) > SILENCE_MS) this.#startAfresh();
  }

  async #startAfresh(code) {
    this.#socket.onmessage = this.#socket.onclose = null;
    this.#socket.close();
    this.#socket = null;
    this.#setLive(false);
    // A page with a form on it is left alone; a live one must not go on showing what it may not.
    if (options && (code === LOGIN_ENDED || code === NO_SUCH_STATION || (this.#failures && (await loggedOut())))) {
      return setTimeout(() => location.reload(), this.#failures && 2000);
    }
    const wait = Math.min(options ? 3000 : 30_000, 250 * 2 ** this.#failures++);
    setTimeout(() => this.#connect(), wait * (0.5 + Math.random()));
  }

  #setLive(live) {
    if (live === this.live) return;
    this.live = live;
    if (live) this.heardAt = Date.now();
    this.#tell("state", live);
  }

  #tell(type, message) {
    for (const listener of this.#listeners.get(type) ?? []) listener(message);
  }
}

/** A browser is not told why a socket was refused, so ask for the page instead. */
async function loggedOut() {
  const asking = { method: "HEAD", redirect: "manual", signal: AbortSignal.timeout(3000) };
  const answer = await fetch(location.href, asking).catch(() => null);
  return answer?.type === "opaqueredirect";
}

export const feed = new Feed();

// By then every module of the page has run, and so none misses the snapshot.
document.addEventListener("DOMContentLoaded", () => feed.start());

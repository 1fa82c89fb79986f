// A list from the API, newest first, that can be read again as often as the feed stirs it.

import { api } from "../js/cmu.js";
import { showTrouble } from "./filters.js";

const PAGE = 100;
const LARGEST_PAGE = 1000;
const REST_MS = 400;
const RETRY_MS = 3000;

export class Listing {
  rows = [];
  #wanted = PAGE;
  #busy = false;
  #again = false;

  /** `queries()` gives the filters of each part of the list; `show(rows)` draws. */
  constructor(path, queries, show) {
    Object.assign(this, { path, queries, show });
    document.getElementById("more").addEventListener("click", () => {
      this.#wanted += this.#wanted < LARGEST_PAGE ? 3 * PAGE : LARGEST_PAGE;
      this.refresh();
    });
  }

  restart() {
    this.#wanted = PAGE;
    this.refresh();
  }

  /** Calls that come while one is under way make one more. */
  async refresh() {
    this.#again = true;
    if (this.#busy) return;
    this.#busy = true;
    while (this.#again) {
      this.#again = false;
      const error = await this.#read().catch((failure) => failure);
      showTrouble(error);
      const passing = error && (error.status === 0 || error.status >= 429);
      this.#again ||= passing;
      await new Promise((resolve) => setTimeout(resolve, passing ? RETRY_MS : REST_MS));
    }
    this.#busy = false;
  }

  async #read() {
    const parts = await Promise.all(this.queries().map((query) => this.#readPart(query)));
    this.rows = [...new Map(parts.flatMap(({ rows }) => rows).map((row) => [row.id, row])).values()];
    document.getElementById("more").hidden = !parts.some(({ more }) => more);
    document.getElementById("none").hidden = this.rows.length > 0;
    this.show(this.rows);
  }

  async #readPart(query) {
    let page = await api(this.path, { query: { ...query, page_size: Math.min(this.#wanted, LARGEST_PAGE) } });
    const rows = page.results;
    while (page.next && rows.length < this.#wanted) rows.push(...(page = await api(page.next)).results);
    return { rows, more: Boolean(page.next) };
  }
}

/** A time of the API, which is already in its station's zone, as people read it. */
export function localText(iso, { millis = false } = {}) {
  return `${iso.slice(0, 10).split("-").reverse().join("/")} ${iso.slice(11, millis ? 23 : 19)}`;
}

// A stretch of a station's past: the state at its start, and every change since.

import { api } from "../js/cmu.js";

const LIVE_REACH_MS = 15 * 60_000;

/** How many of these `[time, …]` rows are at or before `time`. */
export function countUpTo(rows, time) {
  let [low, high] = [0, rows.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (rows[middle][0] <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}

export const isRelayChange = ([, , value]) => typeof value !== "number";

export class Recording {
  /** Each input's `[time, value]` in order, from the value that it had at the start. */
  #traces = new Map();

  /** Around `time`, or without it up to the newest event. */
  static async load(code, time) {
    const at = time == null ? null : new Date(time).toISOString();
    return new Recording(await api(`/stations/${code}/yard/recording/`, { query: { at } }));
  }

  constructor({ start, changes, ...rest }) {
    Object.assign(this, rest, { changes: [] });
    for (const [input, [value, since]] of Object.entries(start)) this.#traces.set(input, [[since, value]]);
    this.add(changes);
  }

  /** Take in `[time, input, value]` changes. Any that it has already are passed over. */
  add(changes) {
    for (const [time, input, value] of changes) {
      if (!this.#traces.has(input)) this.#traces.set(input, []);
      const trace = this.#traces.get(input);
      if (trace.length && (time < trace.at(-1)[0] || value === trace.at(-1)[1])) continue;
      trace.push([time, value]);
      this.changes.splice(countUpTo(this.changes, time), 0, [time, input, value]);
    }
  }

  /** Move on to `time` and forget the oldest part, so that a screen left open does not grow. */
  rollTo(time) {
    this.last = time;
    if (time - this.first < LIVE_REACH_MS + 60_000) return;
    this.first = time - LIVE_REACH_MS;
    this.changes.splice(0, countUpTo(this.changes, this.first));
    for (const trace of this.#traces.values()) trace.splice(0, countUpTo(trace, this.first) - 1);
  }

  holds(time) {
    return this.first <= time && time <= this.last;
  }

  trace(input) {
    return this.#traces.get(input) ?? [];
  }

  /** `[value, since]`, as the live feed gives them. */
  stateAt(input, time) {
    const trace = this.trace(input);
    const [since, value] = trace[countUpTo(trace, time) - 1] ?? [null, null];
    return [value, since];
  }

  /** The alarms that the live view showed at `time`, as it showed them. */
  alarmsAt(time) {
    return this.faults
      .filter(({ shown, ends }) => shown <= time && (ends === null || time < ends))
      .map((fault) => ({ ...fault, ends: null, confirmed: (fault.confirmed ?? Infinity) <= time }));
  }

  /** The time of the nearest relay change before (-1) or after (1) `time`. */
  neighbour(time, direction) {
    const found = direction > 0
      ? this.changes.find((change) => change[0] > time && isRelayChange(change))
      : this.changes.findLast((change) => change[0] < time && isRelayChange(change));
    return found?.[0];
  }
}

// The timing diagram: a trace for each of a few inputs, and a cursor at the moment on view.

import { svg } from "../js/cmu.js";
import { countUpTo, isRelayChange } from "./recording.js";
import { TimeAxis } from "./time-axis.js";

const [NAMES_PX, TOP, ROW, SWING] = [104, 22, 21, 12];
const MOST_TRACES = 16;

export class TimingDiagram {
  #svg;
  #zone;
  #axis;
  #drawn = [];
  #cursor = svg("path", { class: "cursor" });

  constructor(element, zone, onSeek) {
    [this.#svg, this.#zone] = [element, zone];
    element.addEventListener("click", ({ clientX }) => {
      if (this.#axis) onSeek(this.#axis.timeAt(clientX - element.getBoundingClientRect().left));
    });
  }

  /** With no `inputs`, it shows those that change nearest to the moment. */
  show({ recording, time, live }, span, inputs) {
    // The page turns only when the cursor nears its edge, so that traces hold still to be read.
    let first = this.#axis?.first;
    const onPage = this.#axis?.last - first === span && time >= first && time <= first + span * 0.97;
    if (!onPage) first = time - span * (live ? 0.75 : 0.2);
    const width = this.#svg.parentElement.clientWidth;
    const end = Math.min(first + span, recording.last);
    const key = [recording, recording.changes.at(-1), first, end, span, width, inputs];
    if (key.some((part, index) => part !== this.#drawn[index])) {
      this.#drawn = key;
      this.#axis = new TimeAxis(first, first + span, NAMES_PX, width - 8, this.#zone);
      this.#draw(recording, inputs ?? nearest(recording, first, end, time), end, width);
    }
    this.#cursor.setAttribute("d", `M${this.#axis.x(time)} ${TOP - 4}V${this.#svg.height.baseVal.value}`);
  }

  #draw(recording, inputs, end, width) {
    const height = Math.max(TOP + inputs.length * ROW + 4, this.#svg.parentElement.clientHeight - 2);
    const rows = inputs.flatMap((input, index) => {
      const base = TOP + (index + 1) * ROW - 4;
      const name = input.length > 13 ? `${input.slice(0, 12)}…` : input;
      const label = svg("text", { class: "trace-name", x: NAMES_PX - 8, y: base - 2 }, name, svg("title", {}, input));
      return [label, ...this.#trace(recording.trace(input), Math.max(this.#axis.first, recording.first), end, base)];
    });
    this.#svg.setAttribute("width", width);
    this.#svg.setAttribute("height", height);
    this.#svg.replaceChildren(this.#axis.grid(TOP - 4, height, 13), ...rows, this.#cursor);
  }

  /** Up is a filled bar, down a line, unknown a dotted one; a voltage is scaled to its own peak. */
  #trace(trace, first, end, base) {
    const steps = [[first, trace[countUpTo(trace, first) - 1]?.[1] ?? null], ...trace.slice(countUpTo(trace, first), countUpTo(trace, end))];
    const peak = steps.reduce((most, [, value]) => Math.max(most, Math.abs(value)), 1);
    let [line, area, unknown, joined] = ["", "", "", false];
    steps.forEach(([time, value], index) => {
      const [x, next] = [this.#axis.x(time), this.#axis.x(steps[index + 1]?.[0] ?? end)];
      const y = base - (SWING * Math.abs(value)) / peak;
      if (value === null) unknown += `M${x} ${base - SWING / 2}H${next}`;
      else line += `${joined ? "L" : "M"}${x} ${y}H${next}`;
      if (value) area += `M${x} ${base}V${y}H${next}V${base}z`;
      joined = value !== null;
    });
    return Object.entries({ area, line, unknown }).map(([kind, d]) => svg("path", { class: kind, d }));
  }
}

/** In the order in which they first change, so that a sequence reads downwards. */
function nearest({ changes }, first, last, time) {
  const onPage = changes.slice(countUpTo(changes, first), countUpTo(changes, last)).filter(isRelayChange);
  const byDistance = [...onPage].sort((a, b) => Math.abs(a[0] - time) - Math.abs(b[0] - time));
  const chosen = [...new Set(byDistance.map(([, input]) => input))].slice(0, MOST_TRACES);
  return [...new Set(onPage.map(([, input]) => input))].filter((input) => chosen.includes(input));
}

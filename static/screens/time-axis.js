// The time axis that every chart shares, and times as people type them in a station's zone.

import { formatTime, svg, timeFields } from "../js/cmu.js";

const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
const STEPS = [
  ...[1, 2, 5, 10, 15, 30].flatMap((n) => [n * SECOND, n * MINUTE]),
  ...[1, 2, 3, 6, 12].map((n) => n * HOUR),
  ...[1, 2, 7, 14].map((n) => n * DAY),
].sort((a, b) => a - b);
const LABEL_PX = 84;

/** As a datetime-local field holds it. */
export function toLocal(time, zone) {
  const at = timeFields(time, zone);
  return `${at.year}-${at.month}-${at.day}T${at.hour}:${at.minute}:${at.second}`;
}

function offsetAt(time, zone) {
  return Date.parse(`${toLocal(time, zone)}Z`) - Math.floor(time / SECOND) * SECOND;
}

export function fromLocal(text, zone) {
  const asUtc = Date.parse(`${text}Z`);
  return asUtc - offsetAt(asUtc - offsetAt(asUtc, zone), zone);
}

/** Maps `first`…`last` onto `left`…`right` pixels. */
export class TimeAxis {
  constructor(first, last, left, right, zone) {
    Object.assign(this, { first, last, left, right, zone });
  }

  x(time) {
    const share = (Math.min(Math.max(time, this.first), this.last) - this.first) / (this.last - this.first || 1);
    return Math.round((this.left + share * (this.right - this.left)) * 10) / 10;
  }

  timeAt(x) {
    const share = Math.min(Math.max((x - this.left) / (this.right - this.left), 0), 1);
    return Math.round(this.first + share * (this.last - this.first));
  }

  /** Rules from `top` to `bottom` at round local times, with their labels at `labelY`. */
  grid(top, bottom, labelY) {
    const least = ((this.last - this.first) * LABEL_PX) / Math.max(this.right - this.left, LABEL_PX);
    const step = STEPS.find((each) => each >= least) ?? STEPS.at(-1);
    const offset = offsetAt(this.first, this.zone);
    const marks = svg("g");
    for (let time = Math.ceil((this.first + offset) / step) * step - offset; time <= this.last; time += step) {
      const [x, text] = [this.x(time), formatTime(time, this.zone)];
      const label = (time + offset) % DAY ? text.slice(11, step < MINUTE ? 19 : 16) : text.slice(0, 5);
      marks.append(svg("path", { class: "rule", d: `M${x} ${top}V${bottom}` }));
      if (x > 24 && x < this.right - 16) marks.append(svg("text", { class: "tick", x, y: labelY }, label));
    }
    return marks;
  }
}

// Each supply's voltage against its limits.

import { _, api, el, formatTime, svg } from "../js/cmu.js";
import { chartPage } from "./charting.js";
import { filters } from "./filters.js";
import { countUpTo } from "./recording.js";
import { TimeAxis } from "./time-axis.js";

const [LEFT, TOP, BOTTOM, HEIGHT] = [46, 8, 150, 170];

const volts = (value) => `${value.toFixed(1)} V`;

function extremes({ points }) {
  const known = points.flatMap(([, lowest, highest]) => (lowest === null ? [] : [lowest, highest]));
  return known.length ? [Math.min(...known), Math.max(...known)] : [];
}

function card(supply) {
  const [lowest, highest] = extremes(supply);
  const outside = lowest < supply.min || highest > supply.max;
  return el("section", { class: "card trend" },
    el("header", { class: "row" },
      el("h2", {}, supply.name),
      el("span", { class: "muted" }, supply.nominal),
      outside && el("span", { class: "badge alarm" }, _("Outside limits")),
      el("output", { class: "push muted" }, lowest === undefined ? _("No readings") : `${lowest.toFixed(1)} – ${volts(highest)}`)),
    el("div"));
}

function plot(section, supply, { first, last, zone, known }) {
  const [frame, readout] = [section.lastChild, section.querySelector("output")];
  const [width, range, { min, max, points }] = [frame.clientWidth, readout.value, supply];
  const axis = new TimeAxis(first, last, LEFT, width - 4, zone);
  const [low, high] = [Math.min(min, ...extremes(supply)), Math.max(max, ...extremes(supply))];
  const y = (value) => Math.round((BOTTOM - 10 - ((value - low) / (high - low)) * (BOTTOM - TOP - 20)) * 10) / 10;

  // A logger speaks only when a voltage changes, so each value holds until the next.
  let [line, beyond, joined] = ["", "", false];
  points.forEach(([time, lowest, highest, closing], index) => {
    const [x, next] = [axis.x(time), axis.x(points[index + 1]?.[0] ?? Math.max(time, known))];
    if (closing !== null) line += `${joined ? "" : `M${x} ${y(closing)}`}V${y(lowest)}V${y(highest)}V${y(closing)}H${next}`;
    for (const value of [lowest, highest, closing]) {
      if (value !== null && (value < min || value > max)) beyond += `M${x} ${y(value)}H${value === closing ? next : x}`;
    }
    joined = closing !== null;
  });

  const levels = [min, max, low, high].filter((value, index, all) => all.slice(0, index).every((other) => Math.abs(y(other) - y(value)) > 11));
  const cursor = svg("path", { class: "cursor" });
  const timeUnder = ({ clientX }) => axis.timeAt(clientX - frame.getBoundingClientRect().left);
  frame.replaceChildren(svg("svg", {
    class: "chart", width: "100%", height: HEIGHT, role: "img", "aria-label": `${supply.name}: ${range}`,
    onpointermove(event) {
      const time = timeUnder(event);
      const value = time <= known ? points[countUpTo(points, time) - 1]?.[3] : null;
      cursor.setAttribute("d", `M${axis.x(time)} ${TOP}V${BOTTOM}`);
      readout.value = `${formatTime(time, zone).slice(0, 16)} · ${value == null ? _("Unknown") : volts(value)}`;
    },
    onpointerleave() {
      cursor.removeAttribute("d");
      readout.value = range;
    },
    ondblclick: (event) => location.assign(`/stations/${filters().station}/yard/?at=${new Date(timeUnder(event)).toISOString()}`),
  },
  svg("rect", { class: "allowed", x: LEFT, y: y(max), width: axis.right - LEFT, height: y(min) - y(max) }),
  axis.grid(TOP, BOTTOM, HEIGHT - 5),
  [min, max].map((limit) => svg("path", { class: "limit", d: `M${LEFT} ${y(limit)}H${axis.right}` })),
  levels.map((value) => svg("text", { class: "level", x: LEFT - 6, y: y(value) + 4 }, Number(value.toFixed(1)))),
  svg("path", { class: "line", d: line }), svg("path", { class: "beyond", d: beyond }), cursor));
}

chartPage(
  ({ station, ...query }) => api(`/stations/${station}/trends/`, { query }),
  (frame, answer) => {
    const cards = answer.supplies.map(card);
    frame.replaceChildren(...cards);
    if (!cards.length) frame.append(el("p", { class: "card empty" }, _("This station's file lists no supplies.")));
    cards.forEach((section, index) => plot(section, answer.supplies[index], answer));
  },
  "station",
);

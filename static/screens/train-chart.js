// The time–distance chart: time runs to the right, and kilometres down the page.

import { api, formatTime, svg } from "../js/cmu.js";
import { chartPage } from "./charting.js";
import { TimeAxis } from "./time-axis.js";

const [LEFT, MARGIN, STUB] = [92, 44, 16];

function draw(frame, { stations, runs, first, last, zone }) {
  const width = frame.clientWidth;
  const height = Math.max(stations.length * 48, Math.min(stations.length * 190, innerHeight - 340), 200);
  const axis = new TimeAxis(first, last, LEFT, width - 4, zone);
  const [nearest, length] = [stations[0].km, stations.at(-1).km - stations[0].km];
  const y = ({ km }) => MARGIN + (length ? (km - nearest) / length : 0.5) * (height - 2 * MARGIN);
  const run = (way, d) => svg("path", { class: way < 0 ? "run down" : "run", d });
  const clock = (time) => formatTime(time, zone, { date: false });

  const lines = stations.flatMap((station) => [
    svg("path", { class: "station-line", d: `M${LEFT} ${y(station)}H${axis.right}` }),
    svg("text", { class: "trace-name code", x: LEFT - 10, y: y(station) }, station.code, svg("title", {}, station.name)),
    svg("text", { class: "level", x: LEFT - 10, y: y(station) + 14 }, `km ${station.km}`),
  ]);
  const joined = new Set(runs.flatMap(({ from, to, departs, arrives }) => [`${from} ${departs}`, `${to} ${arrives}`]));
  const calls = stations.flatMap((station, index) => station.calls.map(({ arrives, departs, came_from: from, went_to: to, berth }) => {
    const [left, right, level] = [axis.x(arrives), axis.x(departs ?? last), y(station)];
    return svg("a", { href: `/stations/${station.code}/yard/?at=${new Date(arrives).toISOString()}` },
      svg("title", {}, `${station.code} ${berth ?? ""} ${clock(arrives)} – ${departs ? clock(departs) : "…"}`),
      // A short stroke shows the way of a train whose other station is not known.
      from && !joined.has(`${index} ${arrives}`) && run(-from, `M${left} ${level}l-3 ${from * STUB}`),
      to && !joined.has(`${index} ${departs}`) && run(to, `M${right} ${level}l3 ${to * STUB}`),
      svg("path", { class: "call", d: `M${left} ${level}H${right}` }));
  }));
  const between = runs.map(({ from, to, departs, arrives }) =>
    run(to - from, `M${axis.x(departs)} ${y(stations[from])}L${axis.x(arrives)} ${y(stations[to])}`));
  frame.replaceChildren(svg("svg", { class: "chart", width: "100%", viewBox: `0 0 ${width} ${height}` }, axis.grid(18, height, 12), lines, between, calls));
}

chartPage((query) => api("/train-chart/trains/", { query }), draw);

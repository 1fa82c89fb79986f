// The wall: a box for each station, the incidents that are open, and the latest events.

import { _, api, el, formatTime, pageData, svg } from "../js/cmu.js";
import { acknowledge, alarmsOf, faultsOf, idsToAcknowledge, incidentsOf, LEVELS, showCards, urgency } from "./alarm-card.js";
import { feed } from "./feed.js";
import { linkText, rulesText } from "./link.js";
import { briefLabels } from "./marks.js";
import { Panel, valueText } from "./panel.js";

const MOST_CARDS = 40;
const MOST_EVENTS = 8;
const RECENT_MS = 12 * 3_600_000;
const LAMPS = {
  signalling: [_("Signalling"), "M12 15v7M9 22h6M12 2a4 4 0 0 1 4 4v5a4 4 0 0 1-8 0V6a4 4 0 0 1 4-4zM12 6v.5M12 11v.5"],
  power: [_("Power"), "M13 2 5 14h6l-1 8 9-12h-6z"],
  relay_room: [_("Relay room"), "M6 21V3h12v18M3 21h18M14.5 12v1"],
};
const [wall, cards, ticker, all] = ["wall", "cards", "ticker", "acknowledge-all"].map((id) => document.getElementById(id));
const elements = new Map();
const yards = new Map();
let shown = [];
let latest = pageData("latest");

function makeBox({ code }) {
  const lamps = Object.entries(LAMPS).map(([lamp, [name, outline]]) =>
    el("li", { "data-lamp": lamp, title: name },
      svg("svg", { viewBox: "0 0 24 24", "aria-hidden": "true" }, svg("path", { d: outline })),
      el("span", {}, name)));
  return el("a", { class: "box", href: `/stations/${code}/yard/`, "data-station": code },
    el("div", { class: "face" },
      el("header", {}, el("strong", {}, code), el("span", { class: "station-name" }), el("b", { class: "count" })),
      el("div", { class: "miniature" }),
      el("p", { class: "trouble" }),
      el("p", { class: "marks" }),
      el("ul", {}, lamps)));
}

function showBox(box) {
  const element = elements.get(box.code);
  const level = (lamp) => LEVELS[box.lamps[lamp] ?? 0];
  const worst = alarmsOf([box]).find(urgency);
  const trouble = [linkText(box.link), rulesText(box.rules)].filter(Boolean).join(" · ");
  element.dataset.level = LEVELS[Math.max(0, ...Object.values(box.lamps))];
  element.dataset.link = box.link;
  element.dataset.rules = box.rules?.state ?? "";
  element.title = [box.name, trouble, worst?.text].filter(Boolean).join("\n");
  element.querySelector(".station-name").textContent = box.name;
  element.querySelector(".count").textContent = box.waiting || box.standing || "";
  element.querySelector(".trouble").textContent = trouble;
  element.querySelector(".marks").replaceChildren(...briefLabels(box));
  for (const lamp of element.querySelectorAll("[data-lamp]")) lamp.dataset.level = level(lamp.dataset.lamp);
  lightYard(box.code);
}

/** Choose the columns that make the boxes largest while all of them fit. */
function fit() {
  const { width, height } = wall.getBoundingClientRect();
  const size = (columns) => Math.min(width / columns / 1.6, height / Math.ceil(elements.size / columns));
  let best = 1;
  for (let columns = 2; columns <= elements.size; columns++) if (size(columns) > size(best)) best = columns;
  wall.style.setProperty("--columns", best);
  wall.style.setProperty("--gap", `${Math.max(2, Math.min(12, size(best) / 14))}px`);
  wall.style.setProperty("--letters", Math.max(3, ...[...elements.keys()].map((code) => code.length)));
}

function lightYard(code) {
  const yard = yards.get(code);
  yard?.panel?.light((input) => yard.values.get(input), faultsOf(feed.board.get(code)?.alarms ?? []));
}

async function drawYard(code, edition) {
  const yard = yards.get(code);
  if (yard.edition === edition) return;
  yard.edition = edition;
  const plan = await api(`/stations/${code}/yard/panel/`).catch(() => (yard.edition = null));
  if (!plan) return;
  yard.panel = plan.line && new Panel(plan);
  yard.picture = yard.panel?.svg ?? el("small", {}, _("No yard drawing. Inputs: %(count)s", { count: plan.inputs.length }));
  const [left, top, right, bottom] = plan.line ?? [];
  yard.panel?.svg.setAttribute("viewBox", [left, top, right - left, bottom - top].join(" "));
  hangYard(code);
}

function hangYard(code) {
  const picture = yards.get(code)?.picture;
  if (picture) elements.get(code)?.querySelector(".miniature").replaceChildren(picture);
  lightYard(code);
}

function eventRow([time, code, input, value]) {
  const [day, clock] = formatTime(time, feed.board.get(code)?.zone).split(" ");
  const at = feed.now() - time < RECENT_MS ? clock : day;
  return el("tr", {}, [at, code, input, valueText(value)].map((text) => el("td", {}, text)));
}

feed.on("boxes", ({ type, boxes }) => {
  const stations = boxes.filter((box) => box.code);
  if (type === "board") {
    elements.clear();
    for (const box of stations) elements.set(box.code, makeBox(box));
    wall.replaceChildren(...elements.values());
    for (const code of elements.keys()) hangYard(code);
    if (elements.size) document.getElementById("no-stations")?.remove();
    fit();
    ticker.replaceChildren(...latest.map(eventRow));
  }
  stations.filter((box) => elements.has(box.code)).forEach(showBox);
  // A doubt keeps its card until it ends, however much else is open.
  shown = incidentsOf(alarmsOf(feed.board.values()))
    .filter(({ rule, ends }, index) => index < MOST_CARDS || (rule === "input-doubted" && ends === null));
  showCards(cards, shown);
  if (all) all.hidden = shown.filter((incident) => idsToAcknowledge(incident).length).length < 2;
});

feed.on("inputs", ({ station, edition, inputs }) => {
  const values = new Map(Object.entries(inputs).map(([name, [value]]) => [name, value]));
  yards.set(station, Object.assign(yards.get(station) ?? {}, { values }));
  lightYard(station);
  drawYard(station, edition);
});

feed.on("changes", ({ station, changes }) => {
  for (const [, input, value] of changes) yards.get(station).values.set(input, value);
  lightYard(station);
});

feed.on("events", ({ events }) => {
  // By their own time, so that an imported log or a backlog does not pass for what is happening now.
  latest = [...events.toReversed(), ...latest].sort(([one], [other]) => other - one).slice(0, MOST_EVENTS);
  ticker.replaceChildren(...latest.map(eventRow));
});

all?.addEventListener("click", () => acknowledge(shown.flatMap(idsToAcknowledge)));
new ResizeObserver(fit).observe(wall);
setInterval(() => {
  const zone = feed.board.values().next().value?.zone;
  if (feed.live) document.getElementById("clock").textContent = formatTime(feed.now(), zone, { date: false });
}, 250);

// The drawing editor. It changes the station's `drawing` section, and the server draws the result.

import { _, api, pageData, svg, toast } from "../js/cmu.js";
import { parseDrawing } from "./panel.js";
import { Viewport } from "./viewport.js";

const GRID = [8, 22]; // a quarter of a row
const start = pageData("start");
const byId = (id) => document.getElementById(id);
const frame = byId("drawing");
const viewport = new Viewport(frame, (element) => swapSide(element.closest('[data-kind="signal"]:not(.tile)')?.dataset.gear));

let { version } = start;
let saved = start.drawing;
const steps = [saved];
let places = {};
/** The two places of each rail, and its track. */
let rails = [];
let drag = null;

const current = () => steps.at(-1);

function change(drawing) {
  steps.push(drawing);
  return redraw();
}

async function redraw() {
  const drawing = current();
  byId("undo").disabled = steps.length < 2;
  byId("save").disabled = drawing === saved;
  for (const turn of ["mirror", "upside_down"]) byId(turn).ariaPressed = Boolean(drawing[turn]);
  const answer = await api(`${location.pathname}preview/`, { body: { drawing, version } }).catch((error) => toast(error.message, "alarm"));
  if (!answer || drawing !== current()) return;
  const [picture, focused] = [parseDrawing(answer.svg), document.activeElement.dataset?.place];
  places = answer.places;
  rails = [...picture.querySelectorAll(".reach")].map(({ dataset, parentNode }) => ({ ends: [dataset.left, dataset.right], track: parentNode.dataset.gear }));
  const handles = Object.entries(places).map(([place, [cx, cy]]) =>
    svg("circle", { class: drawing.places?.[place] ? "handle moved" : "handle", cx, cy, r: 5, tabindex: 0, "data-place": place }, svg("title", {}, place)));
  picture.append(svg("path", { class: "rubber" }), ...handles);
  viewport.show(picture);
  handles.find(({ dataset }) => dataset.place === focused)?.focus();
}

function swapSide(signal) {
  if (!signal) return;
  const others = new Set(current().other_side);
  if (!others.delete(signal)) others.add(signal);
  change({ ...current(), other_side: [...others] });
}

/** The places that move with an element: itself, its track's, or all on its straight line. */
function grip(element, wholeLine) {
  const track = element.closest('[data-kind="track"]')?.dataset.gear;
  const held = new Set(element.dataset.place ? [element.dataset.place] : rails.filter((rail) => rail.track === track).flatMap((rail) => rail.ends));
  for (const place of wholeLine ? held : []) {
    for (const { ends } of rails) {
      if (ends.includes(place) && places[ends[0]][1] === places[ends[1]][1]) ends.forEach((end) => held.add(end));
    }
  }
  return held;
}

function moved(held, by) {
  return Object.fromEntries([...held].map((place) => [place, places[place].map((at, axis) => Math.round(at + by[axis]))]));
}

function move(held, by) {
  if (!by.some(Boolean)) return;
  const spots = moved(held, by);
  Object.assign(places, spots); // so that a second key press need not wait for the server
  change({ ...current(), places: { ...current().places, ...spots } });
}

frame.addEventListener("pointerdown", (event) => {
  const held = grip(event.target, event.shiftKey);
  if (!held.size || event.button) return;
  event.preventDefault();
  (event.target.dataset.place ? event.target : frame).focus();
  drag = { held, from: viewport.pointAt(event), by: [0, 0] };
}, { capture: true });

addEventListener("pointermove", (event) => {
  if (!drag) return;
  const to = viewport.pointAt(event);
  drag.by = [to.x - drag.from.x, to.y - drag.from.y].map((distance, axis) => Math.round(distance / GRID[axis]) * GRID[axis]);
  const spots = { ...places, ...moved(drag.held, drag.by) };
  const stretched = rails.filter(({ ends }) => ends.some((end) => drag.held.has(end)));
  frame.querySelector(".rubber").setAttribute("d", stretched.map(({ ends: [a, b] }) => `M${spots[a]}L${spots[b]}`).join(""));
});

for (const end of ["pointerup", "pointercancel"]) {
  addEventListener(end, () => {
    if (drag && end === "pointerup") move(drag.held, drag.by);
    if (drag) frame.querySelector(".rubber").removeAttribute("d");
    drag = null;
  });
}

frame.addEventListener("keydown", (event) => {
  const way = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
  if (!way || !event.target.dataset.place) return;
  event.preventDefault();
  move(grip(event.target, event.shiftKey), way.map((sign, axis) => sign * GRID[axis]));
}, { capture: true });

// Dragged places are absolute, so turning the yard starts again from the automatic layout.
for (const turn of ["mirror", "upside_down"]) {
  byId(turn).addEventListener("click", () => change({ ...current(), [turn]: !current()[turn], places: {} }));
}
byId("automatic").addEventListener("click", () => change({}));
byId("undo").addEventListener("click", () => steps.pop() && redraw());
byId("save").addEventListener("click", async () => {
  const drawing = current();
  try {
    ({ version } = await api(`${location.pathname}save/`, { body: { drawing, version } }));
    saved = drawing;
    byId("save").disabled = current() === saved;
    toast(_("Saved as version %(version)s of the station.", { version }));
  } catch (error) {
    toast(error.message, "alarm");
  }
});
document.addEventListener("keydown", ({ key, ctrlKey, metaKey }) => key === "z" && (ctrlKey || metaKey) && byId("undo").click());
addEventListener("beforeunload", (event) => current() !== saved && event.preventDefault());
redraw();

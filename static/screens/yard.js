// A station's page. Live and replay are one view: the player says which moment, and this shows it.

import { _, el, formatTime, pageData, showRows } from "../js/cmu.js";
import { alarmsOf, faultsOf, incidentsOf, showCards, when } from "./alarm-card.js";
import { feed } from "./feed.js";
import { linkText, rulesText } from "./link.js";
import { markLink, marksOf } from "./marks.js";
import { Panel } from "./panel.js";
import { Player } from "./player.js";
import { countUpTo, isRelayChange } from "./recording.js";
import { RelayTable, showValue } from "./relay-table.js";
import { TimingDiagram } from "./timing.js";
import { Transport } from "./transport.js";
import { Viewport } from "./viewport.js";

const MOST_CHANGES = 30;
const opening = pageData("opening");
const { code, zone } = opening;
const byId = (id) => document.getElementById(id);

let panel = null;
/** The gear or single input on view: `{kind, name, inputs, roles}`. */
let chosen = null;
/** The inputs of the alarm that the page was opened for, until something else is chosen. */
let evidence = opening.inputs?.length ? opening.inputs : null;
let frame = null;
let listed = [];

const player = new Player(code, opening.at, () => (frame ??= requestAnimationFrame(show)));
const transport = new Transport(player, zone, () => linkTo(player.time));
const timing = new TimingDiagram(byId("timing"), zone, (time) => player.seek(time));
const viewport = new Viewport(byId("drawing"), (element) => choose(panel?.gearAt(element)));
const relays = new RelayTable((input) => choose({ name: input, inputs: [input], roles: [] }));

function linkTo(time) {
  const url = new URL(location.pathname, location.origin);
  if (time !== null) url.searchParams.set("at", new Date(time).toISOString());
  if (evidence && time !== null) url.searchParams.set("alarm", opening.alarm);
  else if (chosen?.kind) url.searchParams.set("gear", chosen.name);
  return url.href;
}

function choose(gear) {
  [chosen, evidence] = [gear ?? null, null];
  show();
}

function showRelays(on) {
  byId("relays-button").ariaPressed = on;
  byId("relays").hidden = !on;
  byId("drawing").hidden = on;
}

function hang(plan) {
  const [first, name] = [!panel, panel ? chosen?.name : opening.gear];
  panel = new Panel(plan);
  chosen = plan.gear.find((gear) => gear.name === name) ?? null;
  for (const group of panel.svg.querySelectorAll(".gear")) group.tabIndex = 0;
  if (first) showRelays(!plan.line);
  viewport.show(panel.svg);
  relays.list(plan.inputs);
  if (first && panel.groupOf(chosen)) viewport.reveal(panel.groupOf(chosen));
}

function show() {
  frame = null;
  const { plan, time } = player;
  if (!plan || time === null) return;
  if (plan !== panel?.plan) hang(plan);
  const valueOf = (input) => player.stateOf(input)[0];
  panel.light(valueOf, faultsOf(player.alarms));
  const marks = marksOf({ alarms: player.alarms, quiet: player.live ? player.box?.quiet : [] });
  panel.mark(marks);
  showRows(byId("marks"), marks, (mark) => markLink(mark, opening));
  panel.choose(chosen);
  relays.light(valueOf);
  transport.show();
  timing.show(player, Number(byId("span").value), evidence ?? chosen?.inputs);
  showCaution();
  showChosen();
  showChanges();
}

/** Not with each frame, since browsers limit how often the address may change. */
function keepAddress() {
  const address = linkTo(player.live ? null : player.time);
  if (panel && !evidence && address !== location.href) history.replaceState(null, "", address);
}

function showCaution() {
  const { live, time } = player;
  const silent = player.alarms.some((alarm) => alarm.rule === "logger-silent") && linkText("silent");
  const unheard = live ? player.heardAtAll && linkText(player.box?.link) : silent;
  const caution = byId("caution");
  let text = "";
  if (!live) text = [_("Replay"), formatTime(time, zone), unheard].filter(Boolean).join(" · ");
  else if (!player.heardAtAll) text = _("Nothing has been heard from this station yet.");
  else if (unheard) text = _("%(trouble)s. This is the last known state, of %(time)s.", { trouble: unheard, time: formatTime(time, zone) });
  text = [text, rulesText(player.box?.rules)].filter(Boolean).join(" · ");
  caution.hidden = !text;
  if (caution.textContent !== text) caution.textContent = text;
  caution.role = live ? "status" : "timer";
  byId("stage").classList.toggle("replay", !live);
  byId("stage").classList.toggle("unheard", Boolean(unheard));
  for (const id of ["stage", "details"]) byId(id).classList.toggle("needs-feed", live);
}

function showChosen() {
  const { kinds, captions } = player.plan;
  const alarms = player.alarms.filter((alarm) => !chosen || alarm.gear === chosen.name || chosen.inputs.includes(alarm.gear));
  showCards(byId("cards"), incidentsOf(alarmsOf([{ code, zone, name: player.box?.name, alarms }])));
  byId("gear-title").textContent = chosen ? `${kinds[chosen.kind] ?? _("Input")} ${chosen.name}` : _("Alarms");
  byId("gear-state").textContent = captions.word[panel.groupOf(chosen)?.dataset.state] ?? "";
  byId("gear-state").hidden = !byId("gear-state").textContent;
  byId("unchoose").hidden = byId("gear-relays").hidden = !chosen;
  const correct = byId("correct") ?? {};
  correct.hidden = !chosen?.kind;
  correct.href = `/stations/${code}/gear/?${new URLSearchParams({ name: chosen?.name ?? "" })}`;
  const rows = (chosen?.inputs ?? []).map((input, index) => {
    const [value, since] = player.stateOf(input);
    return el("tr", {},
      el("td", { title: chosen.roles[index] }, input),
      el("td", {}, showValue(el("b"), value)),
      el("td", { class: "number muted nowrap" }, since ? when(since, zone) : ""));
  });
  byId("gear-relays").tBodies[0].replaceChildren(...rows);
  const query = new URLSearchParams({ station: code });
  if (chosen) query.set(chosen.kind ? "gear" : "input", chosen.name);
  byId("history").href = `/events/?${query}`;
}

function showChanges() {
  const { changes } = player.recording;
  const inputs = evidence ?? chosen?.inputs;
  const latest = [];
  for (let at = countUpTo(changes, player.time) - 1; at >= 0 && latest.length < MOST_CHANGES; at--) {
    if (inputs ? inputs.includes(changes[at][1]) : isRelayChange(changes[at])) latest.push(changes[at]);
  }
  if (latest.length === listed.length && latest.every((change, index) => change === listed[index])) return;
  listed = latest;
  byId("changes").replaceChildren(...latest.map(([time, input, value]) =>
    el("tr", { onclick: () => player.seek(time) },
      el("td", { class: "muted" }, formatTime(time, zone, { date: false, millis: true })),
      el("td", {}, input),
      el("td", {}, showValue(el("b"), value)))));
}

byId("relays-button").addEventListener("click", () => {
  showRelays(byId("relays").hidden);
  show();
});
byId("unchoose").addEventListener("click", () => choose(null));
byId("span").addEventListener("change", show);
byId("drawing").addEventListener("keydown", ({ key, target }) => key === "Enter" && choose(panel?.gearAt(target)));
byId("drawing").addEventListener("focusin", ({ target }) => target.matches(".gear") && viewport.reveal(target));
feed.on("state", show);
addEventListener("resize", show);
setInterval(keepAddress, 500);

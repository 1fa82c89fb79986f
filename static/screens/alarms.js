// The alarm list: a row for each incident, which opens to show its alarms.

import { _, api, el, showRows, toast } from "../js/cmu.js";
import { acknowledge, MUTED, titleOf } from "./alarm-card.js";
import { feed } from "./feed.js";
import { filters, onFilter, remember } from "./filters.js";
import { Listing, localText } from "./listing.js";

/** What is open stays at the top, however old it is. */
const VIEWS = {
  confirmed: [{ class: "confirmed", state: "open" }, { class: "confirmed" }],
  momentary: [{ class: "momentary" }],
  shelved: [{ state: "shelved" }],
  all: [{}],
};
const VERDICTS = {
  true: _("True"),
  "partly-true": _("Partly true"),
  false: _("False"),
  maintenance: _("Caused by maintenance"),
  authorised: _("Authorised"),
};
const REFRESH_MS = 30_000;
const byId = (id) => document.getElementById(id);
const body = byId("rows");
const listing = new Listing("incidents/", () => VIEWS[view].map((part) => ({ ...filters(), ...part })), show);
const asked = new URLSearchParams(location.search).get("view");
let view = Object.hasOwn(VIEWS, asked) ? asked : "confirmed";
const picked = new Set();
/** The incidents that have been opened or closed by hand. */
const toggled = new Set();
/** The alarms on view, one for each row. */
let listed = [];

function stateOf(alarm) {
  const present = alarm.ends === null && !alarm.imported;
  if (alarm.rings && !alarm.acknowledged_at) return ["alarm", present ? _("Not acknowledged") : _("Cleared, not acknowledged")];
  if (alarm.othersStand) return ["warning", _("Still present")];
  if (alarm.class === "momentary") return [present ? "warning" : "", _("Momentary")];
  return present ? ["warning", _("Still present")] : ["", alarm.ends ? _("Cleared") : _("Imported")];
}

function noteOn(alarm) {
  if (alarm.shelved_until) return _("Shelved until %(time)s", { time: localText(alarm.shelved_until).slice(0, 16) });
  if (alarm.acknowledged_by) return `✓ ${alarm.acknowledged_by}`;
  return MUTED[alarm.muted] ?? (alarm.imported ? _("Imported") : alarm.late ? _("From a backlog") : "");
}

function lasted({ begins, ends, imported }) {
  if (imported && !ends) return "";
  const seconds = Math.max(0, ((ends ? Date.parse(ends) : feed.now()) - Date.parse(begins)) / 1000);
  if (seconds < 120) return `${ends && seconds < 10 ? seconds.toFixed(1) : Math.floor(seconds)} s`;
  const [size, unit] = seconds < 7200 ? [60, "min"] : seconds < 172_800 ? [3600, "h"] : [86_400, "d"];
  return `${Math.floor(seconds / size)} ${unit}`;
}

function row(alarm) {
  const [kind, state] = stateOf(alarm);
  const name = `${titleOf({ ...alarm, rule: alarm.alarm })} · ${alarm.gear}`;
  return el("tr", { class: `${kind} ${alarm.root ? "consequence" : ""}`, tabindex: -1, "data-alarm": alarm.id },
    el("td", {}, el("input", { type: "checkbox", "aria-label": name, onchange: () => toggle(alarm.id) })),
    el("td", { class: "state" }, el("span", { class: `badge ${kind}` }, state), el("small", {}, noteOn(alarm))),
    el("td", {}, alarm.station ? el("a", { href: `/stations/${alarm.station}/yard/` }, el("b", {}, alarm.station)) : "CMU"),
    el("td", { class: "what" }, el("a", { href: `/alarms/${alarm.id}/` }, name), el("small", {}, alarm.text),
      alarm.verdict && el("span", { class: "badge info" }, VERDICTS[alarm.verdict], " ", alarm.authority), " ", alarm.cause,
      alarm.count > 1 && opener(alarm)),
    el("td", {}, el("time", { datetime: alarm.begins }, localText(alarm.begins))),
    el("td", { class: "number lasted" }),
    el("td", {},
      alarm.shelved_until && byId("shelve") && el("button", { class: "small", onclick: () => unshelve(alarm.id) }, _("Unshelve")),
      " ",
      alarm.station && el("a", { href: `/stations/${alarm.station}/yard/?alarm=${alarm.id}` }, _("Replay"))));
}

function opener({ id, count, open, unlisted }) {
  const toggle = () => {
    if (!toggled.delete(id)) toggled.add(id);
    show(listing.rows);
  };
  return el("div", { class: "opener" },
    el("button", { class: "quiet small", "aria-expanded": String(open), onclick: toggle }, _("%(count)s alarms", { count })),
    open && unlisted > 0 && el("a", { href: `/alarms/${id}/#incident` }, _("%(count)s more", { count: unlisted })));
}

/** Its lead, then its other alarms. One that rings by itself is never folded away. */
function alarmsIn({ id, lead, consequences, alarms: count, standing }) {
  const sought = view === "shelved" || "q" in filters();
  const open = sought !== toggled.has(id);
  const othersStand = standing > Number(lead.ends === null && !lead.imported);
  const under = consequences.filter((alarm) => open || (alarm.rings && !alarm.acknowledged_at));
  return [{ ...lead, count, open, othersStand, unlisted: count - 1 - consequences.length }, ...under];
}

function show(incidents) {
  const alarms = (listed = incidents.flatMap(alarmsIn));
  const focused = focusedRow();
  const [id, index] = [focused?.dataset.alarm, focused?.sectionRowIndex];
  showRows(body, alarms, row);
  if (focused && !focusedRow()) (body.querySelector(`[data-alarm="${id}"]`) ?? body.rows[index] ?? body.lastChild)?.focus();
  // Nothing is done to an alarm that is not on view.
  for (const each of picked) if (!alarms.some((alarm) => alarm.id === each)) picked.delete(each);
  showPicked();
  showLasted();
}

function showLasted() {
  listed.forEach((alarm, index) => (body.rows[index].querySelector(".lasted").textContent = lasted(alarm)));
}

function showPicked() {
  for (const each of body.rows) each.querySelector("input").checked = picked.has(Number(each.dataset.alarm));
  byId("pick-all").checked = picked.size > 0 && picked.size === body.rows.length;
  for (const button of ["acknowledge", "remark", "shelve"].map(byId)) if (button) button.disabled = !picked.size;
}

function toggle(id) {
  if (!picked.delete(id)) picked.add(id);
  showPicked();
}

function focusedRow() {
  return document.activeElement.closest("#rows tr");
}

/** Do `deed` to the chosen alarms, or with none chosen to the one under the cursor. */
async function act(deed) {
  const ids = picked.size ? [...picked] : focusedRow() ? [Number(focusedRow().dataset.alarm)] : [];
  if (!ids.length || (await deed(ids)) === false) return;
  picked.clear();
  showPicked();
  listing.refresh();
}

/** Ask in a dialog, then post its fields to each alarm's `route`. */
function asking(name, route) {
  let meantFor = [];
  return async (ids) => {
    const dialog = byId(`${name}-dialog`);
    const form = dialog.querySelector("form");
    // What was typed is kept for another try at the same alarms, and never offered for others.
    if (ids.some((id) => !meantFor.includes(id))) form.reset();
    meantFor = ids;
    dialog.returnValue = "";
    dialog.showModal();
    await new Promise((resolve) => dialog.addEventListener("close", resolve, { once: true }));
    if (!dialog.returnValue) return false;
    const fields = Object.fromEntries(new FormData(form));
    for (const id of ids) {
      const error = await api(`alarms/${id}/${route}/`, { body: fields }).then(() => null, (failure) => failure);
      if (error) {
        toast(error.message, "alarm");
        return false;
      }
      picked.delete(id);
    }
    form.reset();
    toast(_("Saved."));
  };
}

async function unshelve(id) {
  await api(`alarms/${id}/shelve/`, { method: "DELETE" }).catch((error) => toast(error.message, "alarm"));
  listing.refresh();
}

function filter() {
  for (const tab of byId("views").children) tab.ariaCurrent = tab.dataset.view === view ? "true" : null;
  remember({ view });
  listing.restart();
}

function moveBy(step) {
  body.rows[focusedRow() ? focusedRow().sectionRowIndex + step : 0]?.focus();
}

const deeds = { acknowledge, remark: asking("remark", "remarks"), shelve: asking("shelve", "shelve") };
const keys = {
  ArrowDown: () => moveBy(1),
  ArrowUp: () => moveBy(-1),
  "/": () => document.querySelector("[name=q]").focus(),
};
const keysOfARow = {
  " ": (each) => toggle(Number(each.dataset.alarm)),
  ArrowRight: (each) => each.querySelector('[aria-expanded="false"]')?.click(),
  ArrowLeft: (each) => each.querySelector('[aria-expanded="true"]')?.click(),
  Enter: (each) => each.querySelector(".what a").click(),
};
for (const [name, deed] of Object.entries(deeds).filter(([name]) => byId(name))) {
  keys[name[0]] = keys[name[0].toUpperCase()] = () => act(deed);
  byId(name).addEventListener("click", () => act(deed));
}
document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  const leavingSearch = target.name === "q" && key === "ArrowDown";
  if (event.ctrlKey || event.metaKey || event.altKey || (target.closest("form, dialog") && !leavingSearch)) return;
  const action = keys[key] ?? (target.matches("tr") && keysOfARow[key]);
  if (!action) return;
  event.preventDefault();
  action(target);
});
byId("pick-all").addEventListener("change", ({ target }) => {
  picked.clear();
  if (target.checked) for (const alarm of listed) picked.add(alarm.id);
  showPicked();
});
byId("views").addEventListener("click", ({ target }) => {
  view = target.dataset.view ?? view;
  filter();
});
feed.on("boxes", () => listing.refresh());
setInterval(() => listing.refresh(), REFRESH_MS);
setInterval(() => feed.live && showLasted(), 1000);
onFilter(filter);
filter();

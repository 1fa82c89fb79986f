// Chooses the view from the address, keeps it fresh, and says so when it is not.
//
// A view is { title, body, thumb, back, yard, leave() }. One that shows data also has load() and
// draw(data), and `memory`: the name under which its data is kept for when there is no signal.

import { _, el } from "../js/cmu.js";
import { alarmView } from "./alarm.js";
import { listView } from "./list.js";
import * as live from "./live.js";
import { loginView } from "./login.js";
import { meView } from "./me.js";
import { deedInWords, fill, icon, when } from "./parts.js";
import * as push from "./push.js";
import * as queue from "./queue.js";
import { discard, ended, introduce, keep, loggedIn, me, recall } from "./session.js";
import { yardView } from "./yard.js";

const POLL_MS = 10_000;
const OLD_AFTER_MS = 15_000;
const INTRODUCE_EVERY_MS = 60_000; // postings and language may have been changed meanwhile
const REST_MS = 300;
const YARD_REST_MS = 1000; // a busy yard changes faster than a phone should fetch it

const [top, strip, main, thumb] = ["top", "strip", "view", "thumb"].map((id) => document.getElementById(id));

/** The view on show, with its data, when that was heard, and what has gone wrong since. */
let shown = {};
let introduced = false;
let introducedAt = 0;
let refused = false;

function chooseView() {
  if (!loggedIn()) return loginView({ refused, done: start });
  const [name, first, second] = location.hash.slice(2).split("/");
  if (name === "alarms" && Number(first)) return alarmView(Number(first));
  if (name === "yard") return yardView(/^[\w-]+$/.test(first ?? "") ? first : undefined, Number(second), refresh);
  return name === "me" ? meView(refresh) : listView(name === "recent");
}

function open() {
  shown.view?.leave?.();
  document.querySelector("dialog")?.close();
  const view = chooseView();
  const kept = (view.memory && recall(view.memory)) ?? view.standIn?.();
  shown = { view, data: kept?.value, heard: kept?.at };
  top.replaceChildren(el("div", {}, view.back && el("a", { href: view.back, "aria-label": _("Back") }, icon("back")), el("h1", {}, view.title)));
  main.replaceChildren(view.body);
  main.scrollTop = 0;
  thumb.replaceChildren(...[view.thumb ?? []].flat());
  draw();
  refresh();
}

function draw() {
  if (shown.data) shown.view.draw(shown.data);
  drawStrip();
}

function drawStrip() {
  const { data, heard, fault } = shown;
  const old = Boolean(data) && (Boolean(fault) || Date.now() - heard > OLD_AFTER_MS);
  const waiting = loggedIn() ? queue.unsent().length : 0;
  main.classList.toggle("old", old);
  fill(
    strip,
    (fault || old) && el("p", {}, el("strong", {}, fault ?? _("Updating…")), " ", old && _("This is as it was at %(time)s.", { time: when(heard, me()?.stations[0]) })),
    fault && waiting > 0 && el("p", {}, _("Waiting to be sent: %(n)s", { n: waiting })),
    loggedIn() && queue.refused().map(refusalNotice),
  );
}

function refusalNotice(action) {
  return el(
    "div",
    { class: "refused", role: "alert", "data-number": action.number },
    el(
      "a",
      { href: `#/alarms/${action.alarm}` },
      el("strong", {}, _("Not saved: %(reason)s", { reason: action.refusal })),
      el("p", {}, deedInWords(action.fields)),
    ),
    el("button", { class: "small", onclick: () => queue.dismiss(action) }, _("Dismiss")),
  );
}

/** One request at a time for each view; being asked meanwhile means one more afterwards. */
async function refresh() {
  const mine = shown;
  if (!loggedIn() || !mine.view || document.hidden) return;
  mine.wanted = true;
  if (mine.busy) return;
  mine.busy = true;
  while (mine.wanted && mine === shown) {
    mine.wanted = false;
    await load(mine);
    if (mine === shown) draw();
    await new Promise((resolve) => setTimeout(resolve, mine.view.yard ? YARD_REST_MS : REST_MS));
  }
  mine.busy = false;
}

async function load(mine) {
  const { view } = mine;
  try {
    await greet();
    if (mine === shown) live.listen(view.yard);
    Object.assign(mine, { data: await view.load?.(), heard: Date.now(), fault: undefined });
    if (view.memory) keep(view.memory, mine.data);
  } catch (error) {
    mine.fault = error.status ? error.message : _("No connection.");
    if (error.status === 404 && view.memory) {
      // It is no longer this person's to see.
      discard(view.memory);
      for (const part of [...view.body.children, view.thumb]) part.replaceChildren();
      [mine.data, mine.fault, introduced] = [undefined, _("This alarm is not at one of your stations."), false];
    }
    if (!error.status) introduced = false; // a picture also fails when the cookie has gone
  }
}

async function greet() {
  if (introduced && Date.now() - introducedAt < INTRODUCE_EVERY_MS) return;
  const again = introduced;
  await introduce();
  [introduced, introducedAt] = [true, Date.now()];
  if (again) return;
  queue.send();
  push.renew().catch(() => {}).finally(draw); // the Me page says that pushes are off
}

async function start() {
  refused = false;
  if (loggedIn() && !me()) await greet().catch(() => {});
  open();
  queue.send();
}

function catchUp() {
  drawStrip();
  refresh();
  queue.send();
}

ended.addEventListener("ended", ({ detail }) => {
  [refused, introduced] = [detail === "refused", false];
  live.hush();
  open();
});
live.news.addEventListener("news", refresh);
live.news.addEventListener("refused", () => {
  introduced = false; // either the token has ended, or only the cookie
  refresh();
});
queue.changes.addEventListener("queued", draw);
queue.changes.addEventListener("sent", refresh);
addEventListener("hashchange", open);
addEventListener("online", catchUp);
addEventListener("offline", catchUp);
document.addEventListener("visibilitychange", () => (document.hidden ? live.hush() : catchUp()));
setInterval(catchUp, POLL_MS);
setInterval(drawStrip, 1000);

navigator.serviceWorker?.register("worker.js").catch(() => {}); // without it, the app needs a signal to open
navigator.serviceWorker?.addEventListener("message", ({ data }) => (location.hash = new URL(data, location).hash));
// An SMS links to /app/?7, the one form of address that a DLT register allows.
if (/^\?\d+$/.test(location.search)) history.replaceState(null, "", `${location.pathname}#/alarms/${location.search.slice(1)}`);
start();

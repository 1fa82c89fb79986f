// On every page: the count of incidents that wait, their pop-ups and sound, and word of a stale page.

import { _, el, formatTime } from "../js/cmu.js";
import { alarmsOf, incidentsOf, showCards } from "./alarm-card.js";
import { feed, options } from "./feed.js";
import { prepareSound, ring } from "./sound.js";

const MOST_POPUPS = 3;
const [count, state, stale, popups] = ["waiting", "feed-state", "stale", "popups"].map((id) => document.getElementById(id));
const title = document.title;
const cards = el("div");
const more = el("a", { href: "/alarms/" });
const silenceButton = el("button", { class: "small push", onclick: silence }, _("Silence"));
popups.append(el("div", { class: "row" }, more, silenceButton), cards);
popups.hidden = true;

/** Alarms that stay red but no longer pop up or sound in this tab. */
let silenced = new Set(JSON.parse(sessionStorage.getItem("cmu.silenced")));
/** A page that is not a control-room screen is disturbed only by what comes while it is open. */
let older = options ? new Set() : null;

const waiting = () => alarmsOf(feed.board.values()).filter((alarm) => alarm.waiting);

export function silence() {
  silenced = new Set(waiting().map((alarm) => alarm.id));
  announce();
}

function announce() {
  const total = [...feed.board.values()].reduce((sum, box) => sum + box.waiting, 0);
  count.hidden = !total;
  count.textContent = total;
  count.ariaLabel = count.title = _("Incidents to acknowledge: %(count)s", { count: total });
  document.title = total ? `(${total}) ${title}` : title;

  older ??= new Set(waiting().map((alarm) => alarm.id));
  // What has stopped waiting, as on the shelf, is news again should it come back.
  const still = new Set(waiting().map((alarm) => alarm.id));
  for (const known of [silenced, older]) for (const id of known) if (!still.has(id)) known.delete(id);
  sessionStorage.setItem("cmu.silenced", JSON.stringify([...silenced]));
  const fresh = waiting().filter(({ id }) => !silenced.has(id) && !older.has(id));
  ring(fresh.length > 0);
  document.body.classList.toggle("ringing", fresh.length > 0);
  const isFresh = ({ members }) => members.some(({ id }) => fresh.some((alarm) => alarm.id === id));
  const shown = options?.popups === false ? [] : incidentsOf(alarmsOf(feed.board.values())).filter(isFresh).slice(0, MOST_POPUPS);
  popups.hidden = !shown.length;
  more.textContent = count.title;
  showCards(cards, shown);
}

feed.on("boxes", announce);
feed.on("state", (live) => {
  state.textContent = live ? _("Live") : _("Not live");
  state.dataset.live = live;
  stale.hidden = live || !options;
  stale.textContent = _("Not live. This is how things stood at %(time)s. Reconnecting…", {
    time: formatTime(feed.heardAt, feed.board.values().next().value?.zone, { date: false }),
  });
  document.body.classList.toggle("not-live", !live);
});
document.addEventListener("keydown", (event) => event.key === "Escape" && !document.querySelector("dialog[open]") && silence());
for (const button of document.querySelectorAll("[data-silence]")) button.addEventListener("click", silence);
if (options) prepareSound();

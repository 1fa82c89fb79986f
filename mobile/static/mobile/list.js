// "My alarms": those of the user's stations, the most pressing first.

import { _, el } from "../js/cmu.js";
import { badges, fill, headline, tabs, tone, when } from "./parts.js";
import * as push from "./push.js";
import { list } from "./session.js";

const MOST = 300;
const RANK = { alarm: 0, warning: 1, "": 2 };

export function listView(recent) {
  const body = el("div");
  const choice = (href, label, chosen) => el("a", { href, "aria-current": chosen && "page" }, label);
  const choices = el("nav", { class: "segments" }, choice("#/", _("Open"), !recent), choice("#/recent", _("Recent"), recent));
  return {
    title: _("My alarms"),
    body,
    thumb: [choices, tabs("alarms")],
    memory: recent ? "recent" : "open",
    load: () => (recent ? list("alarms/?page_size=100", 100) : list(`alarms/?state=open&page_size=${MOST}`, MOST)),
    draw(alarms) {
      const ordered = recent ? alarms : [...alarms].sort((a, b) => RANK[tone(a)] - RANK[tone(b)]);
      fill(
        body,
        push.state === "off" && el("a", { class: "notice info nudge", href: "#/me" }, _("Notifications are off, so alarms come by SMS. Switch them on")),
        ordered.map(card),
        !alarms.length && el("p", { class: "empty" }, recent ? _("There are no alarms.") : _("No alarm is open at your stations.")),
        alarms.length >= MOST && el("p", { class: "empty" }, _("Only the newest %(n)s are shown.", { n: MOST })),
      );
    },
  };
}

function card(alarm) {
  return el(
    "a",
    { class: `card alarm-card ${tone(alarm)}`, href: `#/alarms/${alarm.id}` },
    el("div", { class: "place" }, el("strong", {}, `${alarm.station ?? "CMU"} · ${alarm.gear}`), el("time", {}, when(alarm.begins, alarm.station))),
    el("div", { class: "what" }, headline(alarm)),
    badges(alarm),
  );
}

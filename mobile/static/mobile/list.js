// "My alarms": those of the user's stations, by incident, the most pressing first.

import { _, el } from "../js/cmu.js";
import { badges, fill, headline, member, tabs, tone, when } from "./parts.js";
import * as push from "./push.js";
import { list } from "./session.js";

const pgettext = window.pgettext ?? ((context, text) => text);
const MOST = 300;
const RANK = { alarm: 0, warning: 1, "": 2 };

export function listView(recent) {
  const body = el("div");
  const choice = (href, label, chosen) => el("a", { href, "aria-current": chosen && "page" }, label);
  const choices = el("nav", { class: "segments" }, choice("#/", pgettext("alarms", "Open"), !recent), choice("#/recent", _("Recent"), recent));
  return {
    title: _("My alarms"),
    body,
    thumb: [choices, tabs("alarms")],
    memory: recent ? "incidents.recent" : "incidents.open",
    load: () => (recent ? list("incidents/?page_size=100", 100) : list(`incidents/?state=open&page_size=${MOST}`, MOST)),
    draw(incidents) {
      const ordered = recent ? incidents : [...incidents].sort((a, b) => RANK[incidentTone(a)] - RANK[incidentTone(b)]);
      const waiting = incidents.filter((incident) => incidentTone(incident) === "alarm").length;
      fill(
        body,
        push.state === "off" && el("a", { class: "notice info nudge", href: "#/me" }, _("Notifications are off, so alarms come by SMS. Switch them on")),
        !recent && incidents.length > 0 && el("p", { class: "count" }, _("Incidents: %(n)s · Not acknowledged: %(waiting)s", { n: incidents.length, waiting })),
        ordered.map(card),
        !incidents.length && el("p", { class: "empty" }, recent ? _("There are no alarms.") : _("No alarm is open at your stations.")),
        incidents.length >= MOST && el("p", { class: "empty" }, _("Only the newest %(n)s are shown.", { n: MOST })),
      );
    },
  };
}

/** An incident is as pressing as the most pressing of its alarms. */
function incidentTone({ lead, consequences }) {
  return [lead, ...consequences].map(tone).reduce((a, b) => (RANK[b] < RANK[a] ? b : a));
}

/** A consequence that rings by itself is not folded away: it has to be acknowledged by itself. */
function card(incident) {
  const { lead, consequences, alarms, standing } = incident;
  return el(
    "div",
    { class: `card alarm-card ${incidentTone(incident)}` },
    el(
      "a",
      { href: `#/alarms/${lead.id}` },
      el("div", { class: "place" }, el("strong", {}, `${lead.station ?? "CMU"} · ${lead.gear}`), el("time", {}, when(lead.begins, lead.station))),
      el("div", { class: "what" }, headline(lead)),
      badges(lead),
      alarms > 1 && el("p", { class: "members" }, _("%(alarms)s alarms, %(standing)s standing", { alarms, standing }), " ›"),
    ),
    consequences.filter((alarm) => tone(alarm) === "alarm").map(member),
  );
}

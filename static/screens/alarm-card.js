// An incident as a small card: on the wall, beside a yard, and when it pops up.

import { _, api, el, formatTime, showRows, toast } from "../js/cmu.js";
import { feed } from "./feed.js";

const MOST_AT_ONCE = 1000;
const MOST_NAMED = 4;
export const MUTED = {
  disconnected: _("Gear disconnected"),
  shelved: _("Shelved"),
  incident: _("Part of an incident"),
  doubted: _("Rests on a doubted input"),
  repeat: _("Repeating"),
};
const mayAcknowledge = "mayAcknowledge" in document.getElementById("popups").dataset;

export function titleOf({ title, rule }) {
  return _(title || rule.charAt(0).toUpperCase() + rule.slice(1).replaceAll("-", " "));
}

/** The alarms of these boxes, each with its `box`: the most urgent first, then the newest. */
export function alarmsOf(boxes) {
  return [...boxes]
    .flatMap((box) => box.alarms.map((alarm) => ({ ...alarm, box })))
    .sort((a, b) => urgency(b) - urgency(a) || b.begins - a.begins);
}

/** The same alarms by incident: each is its lead, with `members`, the lead among them. */
export function incidentsOf(alarms) {
  const incidents = new Map();
  for (const alarm of alarms) incidents.set(alarm.root ?? alarm.id, [...(incidents.get(alarm.root ?? alarm.id) ?? []), alarm]);
  return [...incidents].map(([id, members]) => ({ ...(members.find((alarm) => alarm.id === id) ?? members[0]), members }));
}

function waitingIn({ members }) {
  return members.filter((alarm) => alarm.waiting).slice(0, MOST_NAMED);
}

/** Only what its card names, so that nothing is acknowledged unseen. None if nothing waits. */
export function idsToAcknowledge(incident) {
  const ids = waitingIn(incident).map((alarm) => alarm.id);
  return ids.length ? [incident.id, ...ids] : [];
}

/** 3 until acknowledged, 2 while a confirmed fault stands, 1 while a momentary one does, then 0. */
export function urgency({ waiting, confirmed, ends }) {
  return waiting ? 3 : ends !== null ? 0 : confirmed ? 2 : 1;
}

export const LEVELS = ["normal", "momentary", "standing", "waiting"];

/** Gear to `confirmed` or `momentary`, for the alarms that stand. */
export function faultsOf(alarms) {
  const standing = alarms.filter((alarm) => alarm.ends === null).sort((a, b) => a.confirmed - b.confirmed);
  return new Map(standing.map((alarm) => [alarm.gear, alarm.confirmed ? "confirmed" : "momentary"]));
}

export async function acknowledge(ids) {
  try {
    for (let at = 0; at < ids.length; at += MOST_AT_ONCE) {
      await api("alarms/acknowledge/", { body: { ids: ids.slice(at, at + MOST_AT_ONCE) } });
    }
  } catch (error) {
    toast(error.message, "alarm");
  }
}

/** The time alone for today's, and with its date for an older one. */
export function when(time, zone) {
  const day = (at) => formatTime(at, zone).slice(0, 10);
  return formatTime(time, zone, { date: day(time) !== day(feed.now()) });
}

function card(incident) {
  const { id, box, members, muted } = incident;
  const waiting = waitingIn(incident);
  const level = Math.max(...members.map(urgency));
  const present = members.filter((alarm) => alarm.ends === null);
  const standing = present.some((alarm) => alarm.confirmed) ? _("Still present") : _("Momentary");
  const count = Math.max(members.length, 1 + (incident.consequences ?? 0));
  const link = (alarm) => el("a", { href: `/alarms/${alarm.id}/` }, `${titleOf(alarm)} · ${alarm.gear}`);
  const time = (alarm) => el("time", {}, when(alarm.begins, box.zone));
  return el("article", { class: `alarm-card ${LEVELS[level]}`, "data-alarm": id },
    el("header", {}, link(incident), time(incident)),
    el("p", {}, incident.text),
    el("ul", {}, waiting.filter((alarm) => alarm.id !== id).map((alarm) => el("li", { title: alarm.text }, link(alarm), time(alarm)))),
    el("footer", {},
      box.code ? el("a", { href: `/stations/${box.code}/yard/`, title: box.name }, box.code) : box.name,
      el("span", { class: "muted" }, present.length ? standing : _("Confirmed, cleared")),
      (muted === "shelved" || muted === "disconnected") && el("span", { class: "badge info" }, MUTED[muted]),
      count > 1 && el("a", { href: `/alarms/${id}/#incident` }, _("%(count)s alarms", { count })),
      box.code && el("a", { href: `/stations/${box.code}/yard/?alarm=${id}` }, _("Replay")),
      waiting.length > 0 && mayAcknowledge &&
        el("button", { class: "small push", onclick: () => acknowledge(idsToAcknowledge(incident)) }, _("Acknowledge"))));
}

export function showCards(list, incidents) {
  const keyOf = (incident) => JSON.stringify(incident, (name, value) => (name === "box" ? when(incident.begins, value.zone) : value));
  showRows(list, incidents, card, keyOf);
}

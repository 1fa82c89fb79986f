// An alarm as a small card: on the wall, beside a yard, and when it pops up.

import { _, api, el, formatTime, showRows, toast } from "../js/cmu.js";
import { feed } from "./feed.js";

const MOST_AT_ONCE = 1000;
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

function card(alarm) {
  const { id, box, waiting } = alarm;
  const standing = alarm.confirmed ? _("Still present") : _("Momentary");
  return el("article", { class: `alarm-card ${LEVELS[urgency(alarm)]}`, "data-alarm": id },
    el("header", {},
      el("a", { href: `/alarms/${id}/` }, `${titleOf(alarm)} · ${alarm.gear}`),
      el("time", {}, when(alarm.begins, box.zone))),
    el("p", {}, alarm.text),
    el("footer", {},
      box.code ? el("a", { href: `/stations/${box.code}/yard/`, title: box.name }, box.code) : box.name,
      el("span", { class: "muted" }, alarm.ends === null ? standing : _("Confirmed, cleared")),
      box.code && el("a", { href: `/stations/${box.code}/yard/?alarm=${id}` }, _("Replay")),
      waiting && mayAcknowledge &&
        el("button", { class: "small push", onclick: () => acknowledge([id]) }, _("Acknowledge"))));
}

export function showCards(list, alarms) {
  showRows(list, alarms, card, (alarm) => JSON.stringify({ ...alarm, box: when(alarm.begins, alarm.box.zone) }));
}

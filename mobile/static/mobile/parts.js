// Pieces that several views share.

import { _, el, formatTime, svg } from "../js/cmu.js";
import { unsent } from "./queue.js";
import { zoneOf } from "./session.js";

const ICONS = {
  alarms: "M6 17V11a6 6 0 0 1 12 0v6l2 2H4zM10 21.5h4",
  yard: "M2 17h20M6 17l6-9h10M2 8h5",
  me: "M12 12a4 4 0 1 0 0-8 4 4 0 0 0 0 8zM4 21c0-8 16-8 16 0",
  back: "M15 4l-8 8 8 8",
  camera: "M3 8h4l2-3h6l2 3h4v12H3zM12 17a3.5 3.5 0 1 0 0-7 3.5 3.5 0 0 0 0 7z",
  play: "M8 5v14l11-7z",
  pause: "M8 5v14M16 5v14",
  previous: "M6 5v14M19 5v14l-10-7z",
  next: "M18 5v14M5 5v14l10-7z",
};

export function icon(name) {
  return svg("svg", { class: "icon", viewBox: "0 0 24 24", "aria-hidden": "true" }, svg("path", { d: ICONS[name] }));
}

export function tabs(current) {
  const tab = (name, href, label) => el("a", { href, "aria-current": name === current && "page" }, icon(name), label);
  return el("nav", { class: "main-tabs" }, tab("alarms", "#/", _("Alarms")), tab("yard", "#/yard", _("Yard")), tab("me", "#/me", _("Me")));
}

export function verdicts() {
  return { true: _("True"), "partly-true": _("Partly true"), false: _("False"), maintenance: _("Caused by maintenance"), authorised: _("Authorised") };
}

export function deedInWords(fields) {
  const words = { acknowledge: _("Acknowledge"), attend: _("I am attending"), leave: _("I have left") };
  const feedback = [verdicts()[fields.verdict], fields.authority, fields.cause].filter(Boolean).join(", ");
  return fields.text ?? words[fields.action] ?? (feedback || _("Photo"));
}

/** Without the date if it is today's. */
export function when(time, station) {
  const [date, clock] = formatTime(time, zoneOf(station)).split(" ");
  return formatTime(Date.now(), zoneOf(station)).startsWith(date) ? clock : `${date.slice(0, 5)} ${clock}`;
}

export function headline(alarm) {
  return alarm.title || alarm.alarm.replaceAll("-", " ");
}

export function acknowledged(alarm) {
  return Boolean(alarm.acknowledged_at) || unsent(alarm.id).some(({ fields }) => ["acknowledge", "attend"].includes(fields.action));
}

/** The colour of an alarm's card: strong only while it needs somebody. */
export function tone(alarm) {
  if (alarm.rings && !acknowledged(alarm)) return "alarm";
  return alarm.ends || alarm.withdrawn_at || alarm.class !== "confirmed" ? "" : "warning";
}

export function badges(alarm) {
  const badge = (text, kind = "") => el("span", { class: `badge ${kind}` }, text);
  const muted = { disconnected: _("Gear disconnected"), shelved: _("Shelved"), incident: _("Part of an incident"), doubted: _("Rests on a doubted input"), repeat: _("Repeating") };
  return el(
    "div",
    { class: "row" },
    alarm.category === "safety" && badge(_("Safety"), "alarm"),
    tone(alarm) === "alarm" && badge(_("Not acknowledged"), "alarm"),
    alarm.withdrawn_at ? badge(_("Withdrawn")) : alarm.ends ? badge(_("Cleared"), "good") : badge(_("Standing"), "warning"),
    alarm.class === "momentary" && badge(_("Momentary")),
    alarm.muted && badge(muted[alarm.muted]),
    alarm.verdict && badge(verdicts()[alarm.verdict], "info"),
  );
}

/** One alarm of an incident, as a line that opens it. */
export function member(alarm) {
  return el(
    "a",
    { class: "member", href: `#/alarms/${alarm.id}` },
    el("div", { class: "place" }, el("span", {}, el("b", {}, alarm.gear), " ", headline(alarm)), el("time", {}, when(alarm.begins, alarm.station))),
    badges(alarm),
  );
}

/** Leaves the page alone if nothing has changed, so that a tap in progress is not lost. */
export function fill(node, ...children) {
  const fresh = el("div", {}, ...children);
  if (fresh.innerHTML !== node.innerHTML) node.replaceChildren(...fresh.childNodes);
}

/** A form that slides up to the thumb. `submit` gets its fields. */
export function sheet(title, fields, label, submit) {
  const form = el(
    "form",
    { class: "form", method: "dialog", onsubmit: () => submit(Object.fromEntries(new FormData(form))) },
    el("h2", {}, title),
    fields,
    el("div", { class: "pair" }, el("button", { type: "button", onclick: () => dialog.close() }, _("Cancel")), el("button", { class: "primary" }, label)),
  );
  const dialog = el("dialog", { class: "sheet", onclose: () => dialog.remove() }, form);
  document.body.append(dialog);
  dialog.showModal();
}

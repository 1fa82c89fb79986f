// The event browser.

import { _, el, showRows } from "../js/cmu.js";
import { feed } from "./feed.js";
import { filters, onFilter, remember } from "./filters.js";
import { Listing, localText } from "./listing.js";
import { showValue } from "./relay-table.js";

const [follow, print, body] = ["follow", "print", "rows"].map((id) => document.getElementById(id));
const { station } = filters();
const listing = new Listing("events/", () => [{ ...filters(), order: "newest" }], (rows) => showRows(body, rows, row));

function whatIsUnconfigured({ station, record, type, channel }) {
  if (!station) return _("Unconfigured logger");
  if (record === "unknown") return _("Unconfigured record type %(type)s", { type: `0x${type.toString(16).toUpperCase()}` });
  return _("Unconfigured channel %(channel)s", { channel });
}

function row(event) {
  const time = el("time", {}, el("span", { class: "not-on-phone" }, localText(event.time).slice(0, 11)), event.time.slice(11, 23));
  const replay = `/stations/${event.station}/yard/?${new URLSearchParams({ at: event.time })}`;
  const record = event.record.replaceAll("_", " ");
  const aboutInput = event.input || ["digital", "analog"].includes(event.record);
  return el("tr", {},
    el("td", {},
      event.station ? el("a", { href: replay, title: _("Replay") }, time) : time,
      event.logger_time && el("span", { class: "badge warning", title: localText(event.logger_time) }, _("Clock wrong"))),
    el("td", {}, event.unconfigured ? el("span", { class: "badge unknown" }, whatIsUnconfigured(event)) : event.input ?? el("span", { class: "muted" }, record)),
    el("td", {}, aboutInput || event.record === "temperature" ? showValue(el("b"), event.value) : el("span", { class: "muted mono" }, hex(event.value))),
    el("td", { class: "muted not-on-phone" }, record),
    el("td", { class: "muted not-on-phone" }, event.source),
    el("td", { class: "muted number not-on-phone" }, aboutInput ? event.channel : ""),
    el("td", { class: "muted number not-on-phone" }, event.serial));
}

/** A record that is not about one input has three bytes of data. */
function hex(data) {
  return Number(data).toString(16).toUpperCase().padStart(6, "0").replace(/(..)(?!$)/g, "$1 ");
}

function filter() {
  remember();
  if (print) print.search = location.search;
  listing.restart();
}

const stir = () => follow.checked && listing.refresh();
// Loggers of no station have no feed of their own, so their list moves with the beat.
for (const type of station ? ["inputs", "changes"] : ["beat"]) feed.on(type, stir);
follow.addEventListener("change", stir);
document.getElementById("more").addEventListener("click", () => (follow.checked = false));
onFilter(filter, "station");
filter();

// Where the CMU is not telling all: inputs that it doubts, and gear that people have kept quiet.

import { _, el, svg } from "../js/cmu.js";
import { when } from "./alarm-card.js";

/** @typedef {{why: string, gear: string, kind?: string, until?: number, alarm?: number}} Mark */
/** @typedef {{id: number, rule: string, gear: string, ends: number | null}} Alarm */
/** @typedef {{code: string, zone: string, alarms: Alarm[], quiet?: Mark[]}} Box */

/** @type {Record<string, [string, string]>} Each kind's name, and the outline of its sign. */
const KINDS = {
  doubted: [_("Input doubted"), "M8 9a4 4 0 1 1 6 3.5c-1.3.8-2 1.5-2 3M12 20v.5"],
  disconnected: [_("Disconnected"), "M2 16h5l9-8M17 16h5"],
  shelved: [_("Shelved"), "M9 5v14M15 5v14"],
};

/**
 * @param {Box} box
 * @returns {Mark[]} The `gear` of a doubt is its input.
 */
export function marksOf({ alarms, quiet = [] }) {
  const doubts = alarms.filter(({ rule, ends }) => rule === "input-doubted" && ends === null);
  return [...doubts.map(({ id, gear }) => ({ why: "doubted", gear, alarm: id })), ...quiet];
}

/** @param {string} why */
function sign(why) {
  return svg("svg", { viewBox: "0 0 24 24", "aria-hidden": "true" }, svg("path", { d: KINDS[why][1] }));
}

/**
 * For a box on the wall: one label for each kind of mark.
 * @param {Box} box
 */
export function briefLabels(box) {
  return Object.entries(KINDS).flatMap(([why, [name]]) => {
    const gear = marksOf(box).filter((mark) => mark.why === why).map((mark) => mark.gear);
    const text = `${name}: ${gear.join(", ")}`;
    return gear.length ? [el("span", { class: `mark ${why}`, title: text }, sign(why), el("span", {}, text))] : [];
  });
}

/**
 * For a yard: a link to where the mark is explained, and can be ended.
 * @param {Mark} mark
 * @param {{code: string, zone: string}} station
 */
export function markLink({ why, gear, until, alarm }, { code, zone }) {
  const list = why === "shelved" ? "/alarms/?view=shelved&" : "/disconnections/?";
  const ending = until ? ` ${_("until %(time)s", { time: when(until, zone) })}` : "";
  return el("a", { class: `mark ${why}`, href: alarm ? `/alarms/${alarm}/` : `${list}station=${code}` },
    sign(why), `${KINDS[why][0]}: ${gear}${ending}`);
}

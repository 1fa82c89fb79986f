// Keeps the alarm page from showing old state as if it were live.

import { _, api, pageData } from "../js/cmu.js";
import { unsaved } from "../js/forms.js";

const EVERY_MS = 5000;
const shown = pageData("shown");
/** What was typed has come back with the reason why it was not taken. */
const { refused } = shown;
const notice = document.getElementById("outdated");

async function hasChanged() {
  const path = `alarms/${shown.alarm.id}/`;
  const [alarm, remarks] = await Promise.all([api(path), api(`${path}remarks/`, { query: { page_size: 1000 } })]);
  return JSON.stringify(alarm) !== JSON.stringify(shown.alarm) || remarks.results.length !== shown.remarks;
}

async function look() {
  try {
    const changed = !document.hidden && await hasChanged();
    if (changed && !refused && !unsaved().length) return location.replace(location.pathname + location.search);
    notice.textContent = changed ? _("This alarm has changed. Reload the page when you have finished writing.") : "";
  } catch (error) {
    notice.textContent = `${_("This page may be out of date.")} ${error.message}`;
  }
  notice.hidden = !notice.textContent;
  return setTimeout(look, EVERY_MS);
}

// On a narrow screen the diagram scrolls, and opens where the alarm began.
const [diagram, onset] = [".diagram", ".onset"].map((part) => document.querySelector(part));
if (onset) diagram.scrollLeft = onset.getBoundingClientRect().left - diagram.getBoundingClientRect().left - diagram.clientWidth / 2;
setTimeout(look, EVERY_MS);

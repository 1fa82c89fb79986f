// What a page of charts does: fetch for its filters, say which period is shown, and draw to fit.

import { _, formatTime } from "../js/cmu.js";
import { filters, onFilter, remember, showTrouble } from "./filters.js";

const REFRESH_MS = 60_000;

/** `fetchFor(filters)` answers with `first`, `last` and `zone`; `draw(frame, answer)` fills the page. */
export function chartPage(fetchFor, draw, reloadFor) {
  const frame = document.getElementById("charts");
  let [answer, turn, width] = [null, 0, 0];

  async function load() {
    const own = ++turn;
    remember();
    const found = await fetchFor(filters()).catch((error) => error);
    if (own !== turn) return;
    const failed = found instanceof Error;
    showTrouble(failed ? found : null);
    frame.classList.toggle("stale", failed);
    if (failed) return;
    answer = found;
    const [first, last] = [answer.first, answer.last].map((time) => formatTime(time, answer.zone).slice(0, 16));
    document.getElementById("period").textContent = _("From %(first)s to %(last)s", { first, last });
    draw(frame, answer);
  }

  new ResizeObserver(() => {
    if (answer && width !== frame.clientWidth) requestAnimationFrame(() => draw(frame, answer));
    width = frame.clientWidth;
  }).observe(frame);
  setInterval(() => !document.hidden && !filters().until && load(), REFRESH_MS);
  onFilter(load, reloadFor);
  load();
}

// The yard, live or at a past time. The server draws it; this asks for one picture after another.

import { _, el, formatTime, toast } from "../js/cmu.js";
import { links } from "./live.js";
import { fill, icon, tabs } from "./parts.js";
import { call, recall, zoneOf } from "./session.js";

const BEFORE_MS = 60_000;
const AFTER_MS = 240_000;
const LEAD_IN_MS = 10_000;
const FRAME_MS = 500;

/** `moment`, if given, is the time that a replay is about. */
export function yardView(code, moment, refresh) {
  const stations = recall("stations")?.value ?? [];
  code ??= stations.find((station) => station.code === localStorage.getItem("cmu.app.yard"))?.code ?? stations[0]?.code;
  if (!code) return { title: _("Yard"), body: el("p", { class: "empty" }, _("You have no stations.")), thumb: tabs("yard") };
  localStorage.setItem("cmu.app.yard", code);

  const here = `#/yard/${encodeURIComponent(code)}`;
  const frame = el("div", { class: "picture yard", onclick: () => frame.classList.toggle("whole") });
  const status = el("div", { class: "row yard-status" });
  const picker = el(
    "select",
    { "aria-label": _("Station"), onchange: () => (location.hash = `#/yard/${encodeURIComponent(picker.value)}`) },
    stations.map((station) => el("option", { value: station.code, selected: station.code === code }, `${station.code} · ${station.name}`)),
  );
  const replay = moment ? replayer(code, moment, refresh) : null;
  const goTo = el("input", {
    type: "datetime-local",
    "aria-label": _("Replay from"),
    onchange: () => goTo.value && replayFrom(goTo.value),
  });

  // The server reads a time with no offset in the station's zone, which the phone may not be in.
  async function replayFrom(local) {
    const state = await call(`stations/${encodeURIComponent(code)}/state/?at=${local}`).catch((error) => toast(error.message, "alarm"));
    if (state) location.hash = `${here}/${Date.parse(state.at) + LEAD_IN_MS}`;
  }

  return {
    title: replay ? _("Replay") : _("Live yard"),
    yard: replay ? undefined : code,
    body: el("div", { class: "yard-view" }, status, frame, el("small", {}, _("Tap the yard to zoom."))),
    thumb: [
      el(
        "div",
        { class: "deeds" },
        replay
          ? [...replay.controls, el("a", { class: "button", href: here }, _("Live yard"))]
          : [picker, el("label", { class: "go-to" }, _("Replay from"), goTo)],
      ),
      tabs("yard"),
    ],
    leave: replay?.pause,
    async load() {
      const at = replay?.time();
      // A browser reuses a picture whose address it has seen, and late events can change even the past.
      const query = `at=${at ? new Date(at).toISOString() : ""}&asked=${Date.now()}`;
      const picture = el("img", { src: `/api/v1/stations/${encodeURIComponent(code)}/yard.svg?${query}`, alt: _("Yard") });
      // A picture does not say why it failed, so the API is asked: the login may have ended.
      await picture.decode().catch((error) => call(`stations/${encodeURIComponent(code)}/`).then(() => Promise.reject(error)));
      return { picture, at };
    },
    draw({ picture, at }) {
      const first = !frame.firstChild;
      frame.replaceChildren(picture);
      if (first) frame.scrollLeft = (frame.scrollWidth - frame.clientWidth) / 2;
      const deaf = !at && links.has(code) && links.get(code) !== "live";
      frame.classList.toggle("stale", deaf);
      const [label, kind] = at ? [_("Replay"), "info"] : deaf ? [_("The station is not being heard"), "warning"] : [_("Live"), "good"];
      fill(
        status,
        el("strong", {}, code),
        (at || links.has(code)) && el("span", { class: `badge ${kind}` }, label),
        at && el("time", { class: "push mono" }, formatTime(at, zoneOf(code), { millis: true })),
        replay?.change() && el("p", { class: "mono change" }, replay.change()),
      );
    },
  };
}

function replayer(code, moment, refresh) {
  let time = moment - LEAD_IN_MS;
  let change = "";
  let timer;
  const slider = el("input", {
    type: "range",
    min: -BEFORE_MS,
    max: AFTER_MS,
    step: 100,
    value: -LEAD_IN_MS,
    "aria-label": _("Time"),
    oninput: () => moveTo(moment + Number(slider.value)),
  });
  const button = (name, label, onclick) => el("button", { "aria-label": label, onclick }, icon(name));
  const player = button("play", _("Play"), () => (timer ? pause() : play()));

  function moveTo(to, what = "") {
    [time, change] = [Math.min(to, Date.now()), what];
    slider.value = time - moment;
    refresh();
  }

  function show(name, label) {
    player.replaceChildren(icon(name));
    player.setAttribute("aria-label", label);
  }

  function play() {
    timer = setInterval(() => moveTo(time + FRAME_MS), FRAME_MS);
    show("pause", _("Pause"));
  }

  function pause() {
    timer = clearInterval(timer);
    show("play", _("Play"));
  }

  /** To the next relay change, forwards (1) or back (-1). */
  async function step(direction) {
    pause();
    const bound = `${direction > 0 ? "since" : "order=newest&until"}=${new Date(time + direction).toISOString()}`;
    try {
      const { results } = await call(`events/?station=${encodeURIComponent(code)}&type=0&page_size=8&${bound}`);
      if (!results.length) return toast(_("There are no more changes."), "info");
      const together = results.filter((event) => event.time === results[0].time && event.input);
      moveTo(Date.parse(results[0].time), together.map((event) => `${event.input} ${event.value ? "↑" : "↓"}`).join("  "));
    } catch (error) {
      toast(error.message, "alarm");
    }
  }

  const buttons = [button("previous", _("Previous change"), () => step(-1)), player, button("next", _("Next change"), () => step(1))];
  return { controls: [slider, el("div", { class: "pair" }, buttons)], pause, time: () => time, change: () => change };
}

// The replay's controls.

import { _, formatTime, svg, toast } from "../js/cmu.js";
import { isRelayChange } from "./recording.js";
import { fromLocal, TimeAxis, toLocal } from "./time-axis.js";

const THUMB_PX = 7;

export class Transport {
  #form = document.getElementById("transport");
  #overview = document.getElementById("overview");
  #player;
  #zone;
  #drawn;

  /** `linkNow()` gives the address of what is on view. */
  constructor(player, zone, linkNow) {
    [this.#player, this.#zone] = [player, zone];
    const { live, back, play, forward, speed, scrub, choose, share } = this.#form.elements;
    const dialog = document.getElementById("go-to");
    const typed = dialog.querySelector("input");
    live.addEventListener("click", () => player.goLive());
    back.addEventListener("click", () => player.step(-1));
    forward.addEventListener("click", () => player.step(1));
    play.addEventListener("click", () => player.playOrPause());
    speed.addEventListener("change", () => (player.speed = Number(speed.value)));
    scrub.addEventListener("input", () => player.seek(Number(scrub.value)));
    choose.addEventListener("click", () => {
      typed.value = toLocal(player.time ?? Date.now(), zone);
      dialog.returnValue = "";
      dialog.showModal();
    });
    dialog.addEventListener("close", () => dialog.returnValue && player.seek(fromLocal(typed.value, zone)));
    share.addEventListener("click", () => copy(linkNow()));
    document.addEventListener("keydown", (event) => {
      const button = { ",": back, ".": forward, k: play, l: live }[event.key];
      const typing = event.target.matches("input:not([type=range]), select, textarea");
      if (button && !typing && !event.ctrlKey && !event.metaKey && !event.altKey) button.click();
    });
  }

  show() {
    const { recording, time, live, playing } = this.#player;
    const { scrub, clock, ...buttons } = Object.fromEntries([...this.#form.elements].map((each) => [each.name, each]));
    buttons.live.ariaPressed = live;
    this.#form.classList.toggle("running", live || playing);
    clock.value = formatTime(time, this.#zone, { millis: !live });
    Object.assign(scrub, { min: recording.first, max: recording.last, value: time });

    const width = this.#overview.clientWidth;
    const key = [recording.first, Math.floor(recording.last / 2000), recording.changes.length, width].join();
    if (key === this.#drawn) return;
    this.#drawn = key;
    const axis = new TimeAxis(recording.first, recording.last, THUMB_PX, width - THUMB_PX, this.#zone);
    const busy = new Set(recording.changes.filter(isRelayChange).map(([at]) => Math.round(axis.x(at))));
    const faults = recording.faults.map(({ begins, ends, confirmed }) => {
      const [left, right] = [axis.x(begins), axis.x(ends ?? Infinity)];
      return svg("rect", { class: confirmed ? "confirmed" : "momentary", x: left, y: 0, width: Math.max(3, right - left), height: 4 });
    });
    const ticks = svg("path", { class: "busy", d: [...busy].map((x) => `M${x + 0.5} 6v14`).join("") });
    this.#overview.replaceChildren(axis.grid(20, 24, 35), ticks, ...faults);
  }
}

/** A page served over plain HTTP, as on a railway's own network, may not use the clipboard. */
async function copy(link) {
  try {
    await navigator.clipboard.writeText(link);
    toast(_("The link is copied."));
  } catch {
    prompt(_("Copy link"), link);
  }
}

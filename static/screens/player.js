// Decides which moment of a station is on view: the present, or any moment of its past.

import { _, api, toast } from "../js/cmu.js";
import { feed } from "./feed.js";
import { Recording } from "./recording.js";

const TICK_MS = 40;
const MOST_LEAPS = 8;

export class Player {
  live = true;
  playing = false;
  speed = 1;
  time = null;
  /** The drawing, gear and inputs that held at `time`. */
  plan = null;
  recording = null;

  #code;
  #onChange;
  #inputs = new Map();
  #edition;
  #sinceSnapshot = [];
  #turn = 0; // an answer to an earlier turn is thrown away
  #loading = false;
  #outdated = false;
  #tickedAt = performance.now();

  /** Starts live unless `time` is given. */
  constructor(code, time, onChange) {
    [this.#code, this.#onChange] = [code, onChange];
    feed.on("inputs", ({ edition, inputs }) => {
      [this.#edition, this.#inputs] = [edition, new Map(Object.entries(inputs))];
      this.#outdated = true;
      if (!this.plan) this.#renew();
      onChange();
    });
    feed.on("changes", ({ changes }) => {
      for (const [at, input, value] of changes) this.#inputs.set(input, [value, at]);
      if (this.#loading) this.#sinceSnapshot.push(...changes);
      if (!this.live) return;
      this.recording?.add(changes);
      this.#keepUp();
    });
    feed.on("boxes", ({ boxes }) => {
      this.#outdated ||= boxes.some((box) => box.code === code);
      onChange();
    });
    feed.on("beat", () => this.#renew());
    setInterval(() => this.#tick(), TICK_MS);
    if (time != null) this.seek(time);
  }

  get box() {
    return feed.board.get(this.#code);
  }

  get heardAtAll() {
    return this.#inputs.size > 0;
  }

  /** `[value, since]` of an input at the moment on view. */
  stateOf(input) {
    return (this.live ? this.#inputs.get(input) : this.recording?.stateAt(input, this.time)) ?? [null, null];
  }

  get alarms() {
    return (this.live ? this.box?.alarms : this.recording?.alarmsAt(this.time)) ?? [];
  }

  async goLive() {
    this.playing = false;
    if (!(await this.#load(null))) return;
    this.live = true;
    this.recording.add(this.#sinceSnapshot);
    this.#keepUp();
  }

  async seek(time) {
    time = Math.round(time);
    // A recording kept up from the live feed lacks its alarms' past.
    if (this.live || !this.recording.holds(time)) {
      if (!(await this.#load(time))) return;
    } else {
      this.#turn++;
      this.#loading = false;
    }
    [this.live, this.time] = [false, time];
    this.#onChange();
  }

  async playOrPause() {
    if (this.live) return this.seek(this.time ?? feed.now());
    this.playing = !this.playing;
    this.#onChange();
  }

  /** To the next (1) or previous (-1) relay change, however far off that is. */
  async step(direction) {
    this.playing = false;
    if (this.live) await this.seek(this.time ?? feed.now());
    let recording = this.recording;
    for (let leap = 0; recording && leap < MOST_LEAPS; leap++) {
      const found = recording.neighbour(this.time, direction);
      if (found !== undefined) return this.seek(found);
      const beyond = direction > 0 ? recording.later : recording.earlier;
      if (beyond === null) return toast(_("There is no further change."), "info");
      recording = await Recording.load(this.#code, beyond).catch((error) => toast(error.message, "alarm"));
    }
    if (recording) await this.seek(recording.at);
  }

  /** The live panel is lit by the feed alone; the diagram beside it can wait for the next beat. */
  #renew() {
    if (!this.live || this.#loading || !(this.#outdated || this.plan?.edition !== this.#edition)) return;
    this.#outdated = false;
    this.goLive();
  }

  /** The recording and the plan change together, so that neither is ever read with the other's past. */
  async #load(time) {
    const turn = ++this.#turn;
    [this.#loading, this.#sinceSnapshot] = [true, []];
    try {
      const recording = await Recording.load(this.#code, time);
      const current = this.plan?.version === recording.version && (time !== null || this.plan.edition === this.#edition);
      const at = time === null ? null : new Date(time).toISOString();
      const plan = current ? this.plan : await api(`/stations/${this.#code}/yard/panel/`, { query: { at } });
      if (turn === this.#turn) Object.assign(this, { recording, plan });
      return turn === this.#turn;
    } catch (error) {
      this.playing = false;
      toast(error.message, "alarm");
      return false;
    } finally {
      if (turn === this.#turn) this.#loading = false;
    }
  }

  /** While its logger is heard, a station's present is the clock's; otherwise, its last word. */
  #keepUp() {
    if (!this.recording) return;
    const newest = Math.max(this.recording.at, this.recording.changes.at(-1)?.[0] ?? 0);
    this.time = this.box?.link === "live" && feed.live ? Math.max(newest, feed.now()) : newest;
    this.recording.rollTo(this.time);
    this.#onChange();
  }

  #tick() {
    const elapsed = performance.now() - this.#tickedAt;
    if (this.live && elapsed < 500) return;
    this.#tickedAt += elapsed;
    if (this.#loading) return;
    if (this.live) return this.#keepUp();
    if (!this.playing) return;
    const time = this.time + elapsed * this.speed;
    // Within a few seconds of the present, each tick would need a new recording.
    if (time > this.recording.last && time > feed.now() - 5000 && this.recording.later === null) this.goLive();
    else this.seek(time);
  }
}

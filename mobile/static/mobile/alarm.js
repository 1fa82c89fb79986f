// One alarm: what happened, the evidence, the thread, and what the thumb can do about it.

import { _, el, toast } from "../js/cmu.js";
import { acknowledged, badges, fill, headline, icon, sheet, tone, verdicts, when } from "./parts.js";
import { act, unsent } from "./queue.js";
import { call, me, recall } from "./session.js";

const LONGEST_SIDE = 1600;

export function alarmView(id) {
  const [summary, evidence, thread, thumb] = [el("div"), el("div"), el("div"), el("div", { class: "deeds" })];
  let shown;
  return {
    title: _("Alarm"),
    back: "#/",
    body: el("div", {}, summary, evidence, thread),
    thumb,
    memory: `alarm.${id}`,
    // An alarm in the list can be acted on even if it was never opened while there was a signal.
    standIn() {
      const kept = [recall("open"), recall("recent")].find((one) => one?.value.some((alarm) => alarm.id === id));
      return kept && { at: kept.at, value: { alarm: kept.value.find((alarm) => alarm.id === id), attending: [], comments: [] } };
    },
    async load() {
      const [alarm, talk] = await Promise.all([call(`alarms/${id}/`), call(`alarms/${id}/thread/`)]);
      return { alarm, ...talk };
    },
    draw({ alarm, attending, comments }) {
      shown = alarm;
      fill(summary, summaryCard(alarm, attending));
      fill(evidence, alarm.station && evidenceCard(alarm));
      fill(thread, threadCard(alarm, comments));
      fill(thumb, me()?.role !== "viewer" && deeds(() => shown, attending));
    },
  };
}

function summaryCard(alarm, attending) {
  const fact = (name, value) => (value ? [el("dt", {}, name), el("dd", {}, value)] : []);
  const at = (time) => time && when(time, alarm.station);
  return el(
    "section",
    { class: `card ${tone(alarm)}` },
    el("div", { class: "place" }, el("strong", {}, `${alarm.station ?? "CMU"} · ${alarm.gear}`)),
    el("div", { class: "what" }, headline(alarm)),
    badges(alarm),
    el("p", { class: "story" }, alarm.text),
    el(
      "dl",
      { class: "facts" },
      fact(_("Began"), at(alarm.begins)),
      fact(_("Ended"), at(alarm.ends)),
      fact(_("Acknowledged"), alarm.acknowledged_at && `${alarm.acknowledged_by}, ${at(alarm.acknowledged_at)}`),
      fact(_("Attending"), attending.map((one) => one.name).join(", ")),
      fact(_("Cause"), alarm.cause),
    ),
    alarm.root && el("a", { href: `#/alarms/${alarm.root}` }, _("See the alarm that caused this")),
  );
}

function evidenceCard(alarm) {
  const yard = `#/yard/${encodeURIComponent(alarm.station)}`;
  const source = `/api/v1/alarms/${alarm.id}/evidence.svg${alarm.ends ? "?ended" : ""}`;
  const diagram = el("img", { loading: "lazy", src: source, alt: _("Timing diagram") });
  return el(
    "section",
    { class: "card" },
    el("h2", {}, _("Evidence")),
    alarm.inputs.length > 0 && el("div", { class: "picture evidence" }, diagram),
    el(
      "div",
      { class: "pair" },
      el("a", { class: "button", href: `${yard}/${Date.parse(alarm.begins)}` }, _("Replay")),
      el("a", { class: "button", href: yard }, _("Live yard")),
    ),
  );
}

function threadCard(alarm, comments) {
  const words = { acknowledge: _("Acknowledge"), attend: _("I am attending"), leave: _("I have left") };
  const sent = comments.map(({ author, time, text, photo }) =>
    el(
      "li",
      {},
      el("small", {}, `${author} · ${when(time, alarm.station)}`),
      el("p", {}, text),
      photo && el("a", { href: photo, target: "_blank" }, el("img", { loading: "lazy", src: photo, alt: text })),
    ),
  );
  const waiting = unsent(alarm.id).map(({ fields }) =>
    el(
      "li",
      { class: "unsent" },
      el("small", {}, _("Waiting to be sent")),
      el("p", {}, fields.text ?? words[fields.action] ?? verdicts()[fields.verdict] ?? _("Photo")),
    ),
  );
  return el(
    "section",
    { class: "card" },
    el("h2", {}, _("Comments")),
    sent.length || waiting.length ? el("ol", { class: "thread" }, sent, waiting) : el("p", { class: "muted" }, _("Nobody has commented yet.")),
  );
}

/** `current` gives the alarm as it is when a button is pressed. */
function deeds(current, attending) {
  const { id } = current();
  const lastWord = unsent(id).findLast(({ fields }) => ["attend", "leave"].includes(fields.action));
  const attends = lastWord ? lastWord.fields.action === "attend" : attending.some((one) => one.person === me()?.id);
  const button = (label, onclick, kind) => el("button", { class: kind, onclick }, label);
  const camera = el("input", { type: "file", accept: "image/*", class: "visually-hidden", onchange: () => addPhoto(id, camera) });
  return [
    el(
      "div",
      { class: "pair" },
      button(_("Comment"), () => askComment(id)),
      el("label", { class: "button" }, icon("camera"), _("Photo"), camera),
      button(_("Feedback"), () => askFeedback(current())),
    ),
    el(
      "div",
      { class: "pair" },
      !acknowledged(current()) && button(_("Acknowledge"), () => act(id, { action: "acknowledge" })),
      attends
        ? button(_("I have left"), () => act(id, { action: "leave" }))
        : button(_("I am attending"), () => act(id, { action: "attend" }), "primary"),
    ),
  ];
}

function askComment(id) {
  const text = el("textarea", { name: "text", rows: 3, maxlength: 2000, required: true, "aria-label": _("Comment") });
  sheet(_("Comment"), text, _("Send"), (fields) => fields.text.trim() && act(id, { action: "comment", ...fields }));
}

function askFeedback(alarm) {
  const choices = Object.entries(verdicts()).map(([value, label]) =>
    el("label", { class: "choice" }, el("input", { type: "radio", name: "verdict", value, required: true, checked: value === alarm.verdict }), label),
  );
  const cause = el("input", { name: "cause", maxlength: 200, value: alarm.cause, placeholder: _("Cause"), "aria-label": _("Cause") });
  sheet(_("Was this alarm true?"), [el("div", { class: "choices" }, choices), cause], _("Send"), (fields) => act(alarm.id, { action: "feedback", ...fields }));
}

/** Shrunk here, since a full photo would take minutes on a lineside signal. */
async function addPhoto(id, input) {
  const [file] = input.files;
  if (!file) return;
  try {
    const picture = await createImageBitmap(file);
    const scale = Math.min(1, LONGEST_SIDE / Math.max(picture.width, picture.height));
    const canvas = el("canvas", { width: Math.ceil(picture.width * scale), height: Math.ceil(picture.height * scale) });
    canvas.getContext("2d").drawImage(picture, 0, 0, canvas.width, canvas.height);
    const jpeg = await new Promise((resolve) => canvas.toBlob(resolve, "image/jpeg", 0.85));
    await act(id, { photo: await jpeg.arrayBuffer() });
  } catch {
    toast(_("This photo could not be read."), "alarm");
  }
  input.value = "";
}

// One alarm: what happened, the evidence, the thread, and what the thumb can do about it.

import { _, el, toast } from "../js/cmu.js";
import { acknowledged, badges, deedInWords, fill, headline, icon, member, sheet, tone, verdicts, when } from "./parts.js";
import { act, unsent } from "./queue.js";
import { call, list, me, recall } from "./session.js";

const LONGEST_SIDE = 1600;
const MOST_MEMBERS = 100;

export function alarmView(id) {
  const [summary, incident, evidence, thread, knowing] = Array.from({ length: 5 }, () => el("div"));
  const thumb = el("div", { class: "deeds" });
  let shown;
  return {
    title: _("Alarm"),
    back: "#/",
    body: el("div", {}, summary, incident, evidence, thread, knowing),
    thumb,
    memory: `alarm.${id}`,
    // An alarm in the list can be acted on even if it was never opened while there was a signal.
    standIn() {
      for (const kept of [recall("incidents.open"), recall("incidents.recent")]) {
        const alarms = kept?.value.flatMap(({ lead, consequences }) => [lead, ...consequences]) ?? [];
        const alarm = alarms.find((one) => one.id === id);
        if (alarm) return { at: kept.at, value: { alarm, attending: [], comments: [], members: alarms.filter((one) => one.root === id) } };
      }
    },
    async load() {
      const [alarm, talk, told, members] = await Promise.all([
        call(`alarms/${id}/`),
        call(`alarms/${id}/thread/`),
        call(`alarms/${id}/told/`),
        list(`alarms/?root=${id}&page_size=${MOST_MEMBERS}`, MOST_MEMBERS),
      ]);
      return { alarm, ...talk, ...told, members: members.filter((one) => one.id !== id) };
    },
    draw({ alarm, attending, comments, told, members = [] }) {
      shown = alarm;
      fill(summary, summaryCard(alarm, attending));
      fill(incident, members.length > 0 && el("section", { class: "card" }, el("h2", {}, _("More alarms of this incident: %(n)s", { n: members.length })), members.map(member)));
      fill(knowing, told && toldCard(told));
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
    el("p", { class: "story" }, alarm.text),
    alarm.story?.length > 0 && el("ul", { class: "story" }, alarm.story.map((line) => el("li", {}, line))),
    badges(alarm),
    el(
      "dl",
      { class: "facts" },
      fact(_("Began"), at(alarm.begins)),
      fact(_("Ended"), at(alarm.ends)),
      fact(_("Acknowledged"), alarm.acknowledged_at && `${alarm.acknowledged_by}, ${at(alarm.acknowledged_at)}`),
      fact(_("Attending"), attending.map((one) => one.name).join(", ")),
      fact(_("Authority"), alarm.authority),
      fact(_("Cause"), alarm.cause),
    ),
    attends(alarm.id, attending) && el("button", { class: "leave", onclick: () => act(alarm.id, { action: "leave" }) }, _("I have left")),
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
      el("p", {}, deedInWords(fields)),
    ),
  );
  return el(
    "section",
    { class: "card" },
    el("h2", {}, _("Comments")),
    sent.length || waiting.length ? el("ol", { class: "thread" }, sent, waiting) : el("p", { class: "muted" }, _("Nobody has commented yet.")),
  );
}

function toldCard(told) {
  const line = ({ recipient, knows, verdict, attempts }) =>
    el(
      "li",
      {},
      el("div", { class: "place" }, el("b", {}, recipient), el("span", { class: `badge ${knows ? "" : "warning"}` }, verdict)),
      attempts.map((attempt) => el("p", {}, el("small", {}, attempt))),
    );
  return el(
    "section",
    { class: "card" },
    el("h2", {}, _("Who was told")),
    told.length ? el("ol", { class: "told" }, told.map(line)) : el("p", { class: "muted" }, _("Nobody.")),
  );
}

function attends(id, attending) {
  const lastWord = unsent(id).findLast(({ fields }) => ["attend", "leave"].includes(fields.action));
  return lastWord ? lastWord.fields.action === "attend" : attending.some((one) => one.person === me()?.id);
}

/** `current` gives the alarm as it is when a button is pressed. */
function deeds(current, attending) {
  const { id } = current();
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
      // Each button keeps its place once pressed, so that a second tap lands on nothing.
      acknowledged(current()) ? el("button", { disabled: true }, _("Acknowledged")) : button(_("Acknowledge"), () => act(id, { action: "acknowledge" })),
      attends(id, attending)
        ? el("button", { disabled: true }, _("You are attending"))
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
  const number = _("Number of the authority");
  const authority = el("input", { name: "authority", maxlength: 100, required: true, value: alarm.authority, placeholder: number, "aria-label": number });
  const choose = (verdict) => (authority.hidden = authority.disabled = verdict !== "authorised");
  choose(alarm.verdict);
  // Feedback of our own that still waits will have changed what was seen.
  const was = unsent(alarm.id).some(({ fields }) => fields.verdict) ? undefined : { verdict: alarm.verdict ?? "", cause: alarm.cause };
  const fields = [el("div", { class: "choices", onchange: ({ target }) => choose(target.value) }, choices), authority, cause];
  sheet(_("Was this alarm true?"), fields, _("Send"), (given) => act(alarm.id, { action: "feedback", ...given, was }));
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

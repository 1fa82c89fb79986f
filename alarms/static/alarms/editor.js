// The rule editor: checks as you type, tries on history, saves. The API does all three.

import { _, api, el, pageData, toast } from "../js/cmu.js";

const PAUSE_MS = 350;
const { station, name, replaces, versions } = pageData("editor-data");
const [source, gutter, marks, status, trial, outcome, save, retire] =
  ["source", "gutter", "marks", "status", "trial", "outcome", "save", "retire"].map((id) => document.getElementById(id));
const CHANGES = { added: ["warning", _("Added")], removed: ["info", _("Removed")], changed: ["warning", _("Changed")], same: ["", _("Same")] };
const DISPLACING = {
  "built-in": _("This replaces the built-in rule %(name)s, and ends its standing alarms. To add a rule beside it, choose another name. Replace it?"),
  "every-station": _("This station will have its own copy of %(name)s, and will no longer follow the rule of every station. Make the copy?"),
};

let saved = source.value;
let checking;
let pause;

/** The marks lie behind the text area, and give it its height. */
function draw(error) {
  const lines = source.value.split("\n");
  gutter.textContent = lines.map((line, index) => index + 1).join("\n");
  marks.replaceChildren(...lines.flatMap((line, index) => {
    if (error?.line !== index + 1) return [`${line}\n`];
    const letters = [...line];
    const [word] = letters.slice(error.column - 1).join("").match(/^\s*\S*/);
    return [letters.slice(0, error.column - 1).join(""), el("mark", {}, word || "  "), "\n"];
  }));
  marks.scrollLeft = source.scrollLeft;
}

function say(kind, text) {
  status.className = `notice ${kind}`;
  status.textContent = text;
}

function sayCoverage(coverage) {
  if (!coverage) return say("good", _("The rule is sound."));
  const lacks = [...new Set(coverage.gaps.flatMap((gap) => gap.lacks))];
  const few = (names) => names.slice(0, 12).join(", ") + (names.length > 12 ? ", …" : "");
  const watched = coverage.watched.length
    ? _("The rule is sound. It watches %(gear)s.", { gear: few(coverage.watched) })
    : _("The rule is sound, but it would watch nothing here.");
  const lacking = lacks.length ? ` ${_("Not wired: %(inputs)s.", { inputs: few(lacks) })}` : "";
  return say(coverage.watched.length && !lacks.length ? "good" : "warning", watched + lacking);
}

/** What the API says of the rule, if its text is sound. */
async function check(signal) {
  try {
    const answer = await api("rule-checks/", { body: { source: source.value, station }, signal });
    draw(answer.error);
    if (answer.error) say("alarm", _("Line %(line)s, column %(column)s: %(message)s", answer.error));
    else sayCoverage(answer.coverage);
    return answer.name && answer;
  } catch (error) {
    if (error.name !== "AbortError") say("alarm", error.message);
    return null;
  }
}

function edited() {
  draw();
  if (!status) return;
  clearTimeout(pause);
  checking?.abort();
  checking = new AbortController();
  pause = setTimeout(check, PAUSE_MS, checking.signal);
  outcome.classList.toggle("stale", Boolean(outcome.querySelector("strong")));
}

/** Times come with the station's own offset, so their digits are its wall clock. */
const wallClock = (iso) => iso.replace(/^(\d+)-(\d+)-(\d+)T([\d:]+).*/, "$3/$2/$1 $4");

function showTrial(result) {
  const period = { ...result, since: wallClock(result.since), until: wallClock(result.until) };
  const row = (alarm) => el("tr", {},
    el("td", {}, el("span", { class: `badge ${CHANGES[alarm.change][0]}` }, CHANGES[alarm.change][1])),
    el("td", { class: "nowrap" }, el("a", { target: "_blank", href: `/stations/${result.station}/yard/?${new URLSearchParams({ at: alarm.begins, gear: alarm.gear })}` }, wallClock(alarm.begins))),
    el("td", {}, alarm.class === "confirmed" ? _("Confirmed") : _("Momentary")),
    el("td", {}, alarm.text));
  outcome.classList.remove("stale");
  outcome.replaceChildren(...[
    el("p", {},
      el("strong", {}, _("It would have raised %(raised)s, against %(raised_today)s today.", result)), " ",
      _("%(added)s added, %(removed)s removed, %(changed)s changed.", result), el("br"),
      el("small", {}, _("%(events)s events from %(since)s to %(until)s.", period))),
    result.cut_short && el("p", { class: "notice warning" }, _("Only the first million events were read.")),
    result.alarms.length > 0 && el("div", { class: "table-wrap" }, el("table", {}, el("tbody", {}, result.alarms.map(row)))),
  ].filter(Boolean));
}

function onSubmit(form, act) {
  form?.addEventListener("submit", async (event) => {
    event.preventDefault();
    const button = form.querySelector("button");
    button.disabled = true;
    try {
      const checked = await check();
      if (checked) await act(Object.fromEntries(new FormData(form)), checked);
      else status.scrollIntoView({ block: "nearest" });
    } catch (error) {
      toast(error.message, "alarm");
    }
    button.disabled = false;
  });
}

function reopen(ruleName) {
  saved = source.value;
  location.assign(`?${new URLSearchParams({ station: station ?? "", name: ruleName })}`);
}

onSubmit(trial, async (fields) => {
  const signal = AbortSignal.timeout(120_000);
  showTrial(await api("rule-trials/", { body: { ...fields, source: source.value }, signal }));
});

onSubmit(save, async (fields, { name: ruleName, displaces }) => {
  if (displaces && !confirm(DISPLACING[displaces].replace("%(name)s", ruleName))) return;
  await api("rules/", { body: { ...fields, station, source: source.value, replaces: ruleName === name ? replaces : 0 } });
  reopen(ruleName);
});

retire?.addEventListener("click", async () => {
  if (!confirm([_("Retire this rule? Its standing alarms will end."), document.getElementById("copies")?.innerText].filter(Boolean).join("\n\n"))) return;
  await api(`rules/${name}/`, { method: "DELETE", query: { station } }).then(() => reopen(name), (error) => toast(error.message, "alarm"));
});

for (const button of document.querySelectorAll("[data-version]")) {
  button.addEventListener("click", () => {
    source.value = versions.find(({ version }) => version === Number(button.dataset.version)).source;
    edited();
  });
}

source.addEventListener("input", edited);
source.addEventListener("scroll", () => { marks.scrollLeft = source.scrollLeft; });
source.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.isComposing || source.readOnly) return;
  event.preventDefault();
  const line = source.value.slice(0, source.selectionStart).split("\n").at(-1);
  // Unlike setRangeText, this keeps the browser's undo.
  document.execCommand("insertText", false, `\n${line.match(/^\s*/)[0] || "    "}`);
});
addEventListener("beforeunload", (event) => {
  if (status && source.value !== saved) event.preventDefault();
});
edited();

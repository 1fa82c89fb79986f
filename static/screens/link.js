import { _ } from "../js/cmu.js";

/** Why a station's state may be old; empty if it is being heard. */
export function linkText(link) {
  return {
    live: "",
    behind: _("Catching up"),
    "cut-off": _("Link down"),
    silent: _("Logger silent"),
    none: _("No live logger"),
  }[link];
}

/** Why a station's alarms may be late or may yet change; empty if its rules are up to date. */
export function rulesText(rules) {
  return {
    stopped: _("Rules stopped"),
    waiting: _("Rules behind"),
    compiling: _("New rules loading"),
    rejudging: `${_("Judging the past again")}: ${rules?.percent}%`,
  }[rules?.state] ?? "";
}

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

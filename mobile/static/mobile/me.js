// The user's own page: notifications, display, and logging out.

import { _, el, toast } from "../js/cmu.js";
import { fill, sheet, tabs } from "./parts.js";
import * as push from "./push.js";
import { unsent } from "./queue.js";
import { call, logOut, showIn } from "./session.js";

export function meView(refresh) {
  const body = el("div");
  const button = (label, deed, kind) =>
    el("button", { class: kind, onclick: () => deed().catch((error) => toast(error.message, "alarm")).finally(refresh) }, label);
  return {
    title: _("Me"),
    body,
    thumb: tabs("me"),
    memory: "me",
    load: () => call("me/"),
    draw(person) {
      const hindi = document.documentElement.lang === "hi";
      fill(
        body,
        el("section", { class: "card" }, el("h2", {}, person.name), el("p", { class: "muted" }, person.mobile), el("p", {}, person.stations.slice(0, 40).join(", "))),
        el(
          "section",
          { class: "card form" },
          el("h2", {}, _("Notifications")),
          el("p", {}, explainPush()),
          push.state === "off" && button(_("Switch notifications on"), push.switchOn, "primary"),
          button(_("Send me a test"), sendTest),
          el("small", {}, _("A web app cannot sound a siren or ring through Do Not Disturb.")),
        ),
        el(
          "section",
          { class: "card form" },
          el("div", { class: "pair" }, button(_("Light or dark"), switchTheme), button(hindi ? "English" : "हिन्दी", () => switchLanguage(hindi ? "en" : "hi"))),
          el("a", { class: "button", href: "/" }, _("Open the full site")),
          button(_("Log out"), confirmLogOut, "danger"),
        ),
      );
    },
  };
}

function explainPush() {
  return {
    on: _("On. If one cannot be sent, you get an SMS."),
    off: _("Off. Alarms come by SMS."),
    blocked: _("Blocked in this browser's settings. Alarms come by SMS."),
    unavailable: _("Not available here, so alarms come by SMS. They need HTTPS and, on an iPhone, Share → Add to Home Screen."),
  }[push.state ?? "off"];
}

async function sendTest() {
  await call("outbox/test/", { body: {} });
  toast(_("A test is on its way."));
}

async function switchTheme() {
  const { dataset } = document.documentElement;
  dataset.theme = dataset.theme === "dark" ? "light" : "dark";
  localStorage.setItem("cmu.theme", dataset.theme);
}

async function switchLanguage(language) {
  await call("me/", { method: "PATCH", body: { language } });
  showIn(language);
}

async function confirmLogOut() {
  const warning = unsent().length ? _("What is not yet sent will wait for your next login on this device.") : _("Alarms will then come by SMS.");
  sheet(_("Log out?"), el("p", {}, warning), _("Log out"), () => logOut().catch((error) => toast(error.message, "alarm")));
}

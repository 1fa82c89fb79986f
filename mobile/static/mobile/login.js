// Logging in: a mobile number, then the code that is sent to it.

import { _, el } from "../js/cmu.js";
import { call, logIn } from "./session.js";

export function loginView({ refused, done }) {
  const body = el("div", { class: "login" });
  const field = (label, input) => el("div", {}, el("label", { for: input.id }, label), input);

  function step(fields, label, submit, after) {
    const fault = el("p", { class: "notice alarm", role: "alert", hidden: true });
    const button = el("button", { class: "primary" }, label);
    async function onsubmit(event) {
      event.preventDefault();
      button.disabled = true;
      try {
        await submit();
      } catch (error) {
        Object.assign(fault, { hidden: false, textContent: error.message });
      }
      button.disabled = false;
    }
    body.replaceChildren(el("img", { src: "/static/img/cmu.svg", alt: "" }), el("form", { class: "form", onsubmit }, fields, fault, button, after));
    body.querySelector("input").focus();
  }

  function askNumber(known = "") {
    const mobile = el("input", { id: "mobile", type: "tel", autocomplete: "tel", maxlength: 40, required: true, value: known });
    const why = refused && el("p", { class: "notice warning" }, _("You were logged out: your login ran out, or your account was used on another device."));
    async function sendCode() {
      const { detail } = await call("auth/otp/", { body: { mobile: mobile.value } });
      askCode(mobile.value, detail);
    }
    step([why, field(_("Mobile number"), mobile)], _("Send me a code"), sendCode);
  }

  function askCode(mobile, detail) {
    const code = el("input", { id: "code", inputmode: "numeric", autocomplete: "one-time-code", pattern: "[0-9]{6}", maxlength: 6, required: true });
    const stay = el("input", { id: "stay", type: "checkbox" });
    step(
      [
        el("p", { class: "muted" }, detail),
        field(_("Six-digit code"), code),
        el("label", { class: "choice" }, stay, _("Stay logged in (otherwise, for 12 hours)")),
      ],
      _("Log in"),
      () => logIn(mobile, code.value, stay.checked).then(done),
      el("button", { type: "button", class: "quiet", onclick: () => askNumber(mobile) }, _("Ask for another code")),
    );
  }

  askNumber();
  return { title: _("CMU alarms"), body };
}

// Errors are given by line, so the editor tells which line the cursor is on.

import { _ } from "../js/cmu.js";

const text = document.getElementById("text");

function showLine() {
  const line = text.value.slice(0, text.selectionStart).split("\n").length;
  document.getElementById("line").textContent = _("Line %(line)s", { line });
}

for (const type of ["click", "keyup"]) text.addEventListener(type, showLine);
// A preview of other text must not be put into effect.
document.getElementById("editor").addEventListener("input", () => {
  const preview = document.getElementById("preview");
  preview?.classList.add("stale");
  preview?.querySelector("button").setAttribute("disabled", "");
});

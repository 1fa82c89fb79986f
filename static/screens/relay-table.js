// Every input and its state: the whole view of a station that has no yard to draw.

import { el } from "../js/cmu.js";
import { valueText } from "./panel.js";

export class RelayTable {
  #frame = document.getElementById("relays");
  #search = this.#frame.querySelector("input");
  #onChoose;
  #cells = new Map();

  constructor(onChoose) {
    this.#onChoose = onChoose;
    this.#search.addEventListener("input", () => this.#filter());
  }

  list(inputs) {
    this.#cells = new Map(inputs.map((input) => [input, el("b")]));
    const rows = [...this.#cells].map(([input, cell]) =>
      el("li", {}, el("button", { onclick: () => this.#onChoose(input), title: input }, el("span", {}, input), cell)));
    this.#frame.querySelector("ul").replaceChildren(...rows);
    this.#filter();
  }

  light(valueOf) {
    if (this.#frame.hidden) return;
    for (const [input, cell] of this.#cells) showValue(cell, valueOf(input));
  }

  #filter() {
    const wanted = this.#search.value.trim().toLowerCase();
    for (const [input, cell] of this.#cells) cell.closest("li").hidden = !input.toLowerCase().includes(wanted);
  }
}

/** Write an input's value in `cell`, with an arrow for a relay. */
export function showValue(cell, value) {
  const text = valueText(value);
  if (cell.textContent !== text) {
    cell.textContent = text;
    cell.className = `value ${{ true: "up", false: "down", null: "unknown" }[value ?? null] ?? ""}`;
  }
  return cell;
}

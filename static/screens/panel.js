// Lights a drawing from the wiring that came with it. stations/yard/indications.py makes the wiring.

import { _ } from "../js/cmu.js";

/** The drawing as an element. The server has escaped every name in it. */
export function parseDrawing(text) {
  return document.importNode(new DOMParser().parseFromString(text, "image/svg+xml").documentElement, true);
}

/** An input's value in words. */
export function valueText(value) {
  if (typeof value === "number") return String(Number(value.toFixed(2)));
  return value === true ? _("Up") : value === false ? _("Down") : _("Unknown");
}

function holds([input, comparison, operand], valueOf) {
  const value = valueOf(input) ?? null;
  if (comparison === "is") return value === operand;
  return value !== null && (comparison === "<" ? value < operand : value > operand);
}

export class Panel {
  #wired;
  #groups;
  #marked;

  /** `plan` is what /stations/CODE/yard/panel/ answers. */
  constructor(plan) {
    this.plan = plan;
    this.svg = parseDrawing(plan.svg);
    this.#wired = [...this.svg.querySelectorAll("[data-wire]")];
    this.#groups = [...this.svg.querySelectorAll(".gear")];
  }

  /** `valueOf(input)` gives each input's value; `faults` maps gear to its alarm's class. */
  light(valueOf, faults) {
    const states = this.plan.indications.map((cases) => cases.find(([, tests]) => tests.every((test) => holds(test, valueOf)))[0]);
    for (const element of this.#wired) {
      const state = states[element.dataset.wire];
      if (element.dataset.state === state) continue;
      element.dataset.state = state;
      for (const text of element.querySelectorAll(":scope > [data-caption]")) {
        text.textContent = this.plan.captions[text.dataset.caption][state];
      }
    }
    for (const text of this.svg.querySelectorAll("[data-volts]")) {
      const volts = valueOf(text.dataset.volts) ?? null;
      const written = volts === null ? "" : `${Number(volts).toFixed(1)} V`;
      if (text.textContent !== written) text.textContent = written;
    }
    for (const { dataset } of this.#groups) {
      const fault = faults.get(dataset.gear);
      if (!fault) delete dataset.fault;
      else if (dataset.fault !== fault) dataset.fault = fault;
    }
  }

  /** Outline the gear that each of `marks` names, or that has the input which it names. */
  mark(marks) {
    const key = JSON.stringify(marks);
    if (key === this.#marked) return;
    this.#marked = key;
    for (const { dataset } of this.#groups) delete dataset.mark;
    for (const { why, gear: named, kind } of marks) {
      const isNamed = (gear) => (gear.name === named && (!kind || kind.replace("-", "_") === gear.kind)) || (!kind && gear.inputs.includes(named));
      for (const group of this.plan.gear.filter(isNamed).map((gear) => this.groupOf(gear))) if (group) group.dataset.mark ??= why;
    }
  }

  groupOf(gear) {
    return this.#groups.find(({ dataset }) => dataset.gear === gear?.name && dataset.kind === gear?.kind);
  }

  /** The gear that an element of the drawing belongs to. */
  gearAt(element) {
    const found = element.closest(".gear")?.dataset;
    return this.plan.gear.find(({ kind, name }) => name === found?.gear && kind === found?.kind);
  }

  choose(gear) {
    const chosen = this.groupOf(gear);
    for (const group of this.#groups) group.classList.toggle("chosen", group === chosen);
  }
}

// For every form that is posted: a second click does nothing, and what has been typed in the page's
// other forms is still there afterwards.

const KEPT = `cmu.typed ${location.pathname}`;
const TYPED = "textarea, select, input:is(:not([type]), [type=text], [type=number], [type=datetime-local])";
/** A form whose answer is a download leaves its page standing, and may be sent again after this. */
const AGAIN_AFTER_MS = 5000;

/** @typedef {HTMLInputElement | HTMLTextAreaElement | HTMLSelectElement} Field */

/** @type {WeakMap<EventTarget, number>} */
const sentAt = new WeakMap();

function fields() {
  const found = document.querySelectorAll(`form[method=post i] :is(${TYPED}):not([multiple], [autocomplete=one-time-code])`);
  return /** @type {Field[]} */ ([...found]);
}

/** @param {Field} field */
function asServed(field) {
  if (!(field instanceof HTMLSelectElement)) return field.defaultValue;
  return ([...field.options].find((option) => option.defaultSelected) ?? field.options[0])?.value ?? "";
}

/**
 * Tells it from the fields of that name in other forms.
 * @param {Field} field
 */
function keyOf(field) {
  const named = [...(field.form?.elements ?? [])].map((each) => {
    const { name, type, value } = /** @type {HTMLInputElement} */ (each);
    return type === "submit" || (type === "hidden" && !/^(csrf|was_)/.test(name)) ? `${name}=${value}` : name;
  });
  return [field.name, field.form?.getAttribute("action"), ...named].join(" ");
}

/** The fields that hold something which has not been sent. */
export function unsaved() {
  return fields().filter((field) => field.value !== asServed(field));
}

// On the window, so that whatever would stop the form has had its turn.
addEventListener("submit", (event) => {
  const form = /** @type {HTMLFormElement} */ (event.target);
  if (event.defaultPrevented || form.getAttribute("method")?.toLowerCase() !== "post") return;
  if (performance.now() - (sentAt.get(form) ?? -Infinity) < AGAIN_AFTER_MS) return event.preventDefault();
  sentAt.set(form, performance.now());
  const others = unsaved().filter((field) => field.form !== form);
  sessionStorage.setItem(KEPT, JSON.stringify(Object.fromEntries(others.map((field) => [keyOf(field), field.value]))));
});

/** @type {Record<string, string>} */
const kept = JSON.parse(sessionStorage.getItem(KEPT) ?? "{}");
sessionStorage.removeItem(KEPT);
for (const field of fields()) if (keyOf(field) in kept) field.value = kept[keyOf(field)];

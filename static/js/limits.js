// A browser cuts pasted text at a field's `maxlength`, and says nothing. Lifting the limit while
// the text goes in keeps it whole; the browser then holds the form back and says how long it may be.

// A login code is better cut: what follows its digits was copied by accident.
const LIMITED = "[maxlength]:not([autocomplete=one-time-code])";

document.addEventListener("beforeinput", ({ target: field, data }) => {
  if (!data || !field.matches(LIMITED)) return;
  const limit = field.maxLength;
  field.removeAttribute("maxlength");
  function restore() {
    field.maxLength = limit;
    if (field.validity.tooLong) field.reportValidity();
  }
  field.addEventListener("input", restore, { once: true });
});

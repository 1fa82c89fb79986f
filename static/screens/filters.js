// A page's filter form, kept in step with the address so that any view can be shared.

const form = document.getElementById("filters");
const trouble = document.getElementById("trouble");
/** A period that is to end at 23:59 takes in all of that minute. */
const END_OF_MINUTE = ":59.999";

for (const [name, value] of new URLSearchParams(location.search)) {
  const field = form.elements.namedItem(name);
  if (field && (!field.options || [...field.options].some((option) => option.value === value))) field.value = name === "until" ? value.replace(END_OF_MINUTE, "") : value;
}

/** The fields that are filled in. */
export function filters() {
  const given = Object.fromEntries([...new FormData(form)].filter(([, value]) => value !== ""));
  if (/T\d\d:\d\d$/.test(given.until)) given.until += END_OF_MINUTE;
  return given;
}

export function remember(more = {}) {
  history.replaceState(null, "", `?${new URLSearchParams({ ...filters(), ...more })}`);
}

/** With `reloadFor`, a change to that field loads the page anew, since the server's part depends on it. */
export function onFilter(listener, reloadFor) {
  let typing;
  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("input", ({ target }) => {
    if (!target.name) return;
    clearTimeout(typing);
    if (target.name === reloadFor) form.submit();
    else typing = setTimeout(listener, 200);
  });
}

/** Say why the page could not be filled, or with no error that it now has been. */
export function showTrouble(error) {
  trouble.hidden = !error;
  trouble.textContent = error?.message ?? "";
}

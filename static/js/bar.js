// The menus and the theme switch of the top bar.

const drops = [...document.querySelectorAll(".bar details")];

function closeDrops(except) {
  for (const drop of drops) if (drop !== except) drop.open = false;
}

document.addEventListener("click", (event) => closeDrops(event.target.closest(".bar details")));
document.addEventListener("keydown", (event) => event.key === "Escape" && closeDrops());

document.getElementById("menu-button")?.addEventListener("click", ({ currentTarget: button }) => {
  button.setAttribute("aria-expanded", button.getAttribute("aria-expanded") !== "true");
});

document.getElementById("theme-button")?.addEventListener("click", () => {
  const { dataset } = document.documentElement;
  dataset.theme = dataset.theme === "dark" ? "light" : "dark";
  localStorage.setItem("cmu.theme", dataset.theme);
});

// The content security policy forbids inline handlers, so markup asks for these three by attribute.
document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});
document.addEventListener("change", ({ target }) => target.closest("form[data-autosubmit]")?.requestSubmit());
document.addEventListener("click", ({ target }) => target.closest("[data-print]") && print());

// A click on gear in the drawing opens its form, as its button in the lists does.
const review = /** @type {HTMLFormElement} */ (document.getElementById("review"));

for (const gear of review.querySelectorAll("[data-gear]")) {
  gear.addEventListener("click", () => {
    const button = document.createElement("button");
    button.name = "open";
    button.value = `${gear.getAttribute("data-kind")}:${gear.getAttribute("data-gear")}`;
    button.hidden = true;
    review.append(button);
    button.click();
  });
}

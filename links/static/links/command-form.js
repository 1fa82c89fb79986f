// Shows only the fields that the chosen command takes.
const TAKEN_BY = {
  output: ["set_output"],
  picked_up: ["set_output"],
  direction: ["modem_reset", "set_pointer"],
  search: ["set_pointer"],
  time: ["set_pointer"],
};

const form = document.getElementById("command-form");

function showFields() {
  for (const [name, commands] of Object.entries(TAKEN_BY)) {
    form.elements[name].closest("div").hidden = !commands.includes(form.elements.command.value);
  }
}

if (form) {
  form.addEventListener("change", showFields);
  showFields();
}

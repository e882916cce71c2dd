// Forms that send themselves, in the page or in a dialog.

import { h, modal } from "./dom.js";
import { errorSlot } from "./fields.js";
import { showErrors } from "./form-errors.js";

// A form that calls `submit`, and shows what that throws.
export function checkedForm(submit, ...children) {
  const form = h("form", { class: "stack", novalidate: true, onsubmit }, ...children);
  async function onsubmit(event) {
    event.preventDefault();
    if (form.ariaBusy) return;
    form.ariaBusy = "true";
    await submit(form).catch((problem) => showErrors(form, problem));
    form.ariaBusy = null;
  }
  return form;
}

// A modal form. It closes once `submit` has succeeded, and shows the error otherwise.
export function ask({ title, confirm, isDangerous, submit }, ...children) {
  const form = checkedForm(
    (filled) => submit(filled).then(() => dialog.close()),
    h("h2", {}, title),
    ...children,
    h(
      "p",
      { class: "buttons" },
      Object.assign(errorSlot(""), { role: "alert" }),
      h("button", { type: "button", onclick: () => dialog.close() }, "Back"),
      h("button", { class: isDangerous ? "danger" : "primary" }, confirm),
    ),
  );
  const dialog = modal({ "aria-label": title }, form);
  return form;
}

// A file picker for a field that holds a list. The server reads the file, as the command line would.

import { send } from "./client.js";
import { h } from "./dom.js";
import { writeField } from "./fields.js";
import { showErrors } from "./form-errors.js";
import { seedLines } from "./seed-table.js";

export function withListFile(kind, field) {
  const control = field.querySelector("[data-kind]");
  const picker = h("input", { type: "file", "aria-label": `A file of ${kind}`, onchange });

  async function onchange() {
    const [file] = picker.files;
    if (!file) return;
    try {
      const read = await send("POST", "lists", {
        kind,
        name: file.name,
        content: await base64(file),
      });
      writeField(control, kind === "seeds" ? seedLines(read) : read.targets);
      showErrors(control.form, null);
    } catch ({ message }) {
      picker.value = "";
      showErrors(control.form, { errors: [{ field: control.id, detail: message }] });
    }
  }

  control.after(h("span", { class: "buttons" }, picker));
  return field;
}

const base64 = (file) =>
  new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split("base64,")[1] ?? "");
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(file);
  });

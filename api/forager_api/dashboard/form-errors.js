// The API's errors, beside the fields that they are about and in the words of the form's labels.

import { capital } from "./words.js";

const PLAINER = [
  [/^Input should be /, "must be "],
  [/greater than or equal to/, "at least"],
  [/less than or equal to/, "at most"],
  [/^Field required/, "must be filled in"],
  [/^give at least one/, "must be filled in"],
];

export const sentence = (text) => (text.endsWith("?") ? text : `${text}.`);

// With null, it only clears them.
export function showErrors(form, problem) {
  const slots = [...form.querySelectorAll("[data-path]:not(:disabled *)")];
  const errors = !problem
    ? []
    : problem.errors?.length
      ? problem.errors
      : [{ field: "", detail: problem.message }];
  const covers = (slot, path) =>
    !slot.dataset.path || `${path}.`.startsWith(`${slot.dataset.path}.`);
  form.querySelectorAll("[data-path]").forEach((slot) => slot.replaceChildren());
  for (const { field: path, detail } of errors) {
    const [slot] = slots
      .filter((each) => covers(each, path))
      .sort((a, b) => b.dataset.path.length - a.dataset.path.length);
    slot.append(`${sentence(worded(form, slot, path, detail))} `);
    slot.closest("details")?.setAttribute("open", "");
  }
  for (const control of form.querySelectorAll("[data-kind]")) {
    control.ariaInvalid = String(form.querySelector(`[id="${control.id}-error"]`).hasChildNodes());
  }
  const first = slots.find((slot) => slot.hasChildNodes());
  first?.parentElement
    .querySelector("[data-kind]:enabled, input:enabled:not([type=radio]), button")
    ?.focus();
}

function worded(form, slot, path, detail) {
  const labels = [...form.querySelectorAll("label[for]")];
  const quoted = (label) => `“${label.textContent}”`;
  if (detail.startsWith("say ")) {
    const isAnswer = ({ control }) =>
      (control.id.startsWith(`${path}.`) || (path === "goal" && /^(sample.url|record)$/.test(control.id))) &&
      control.matches(":enabled") &&
      !/threshold|listings|negative|has_record/.test(control.id);
    const names = labels.filter(isAnswer).map(quoted);
    return `Fill in ${new Intl.ListFormat("en", { type: "disjunction" }).format(names)}`;
  }
  // A field's name is a plain word too, so it counts only at the start, or with _ or . in it.
  const relabelled = detail.replace(
    /^\w+(?= can never| needs)|(?<![\w'/.])[a-z]+[_.][a-z_]+(?![\w'/])/g,
    (name) => {
      const label = labels.find((each) => `.${each.htmlFor}`.endsWith(`.${name}`));
      return label ? quoted(label) : name;
    },
  );
  const text = PLAINER.reduce((said, [theirs, ours]) => said.replace(theirs, ours), relabelled);
  const own = labels.find((label) => label.htmlFor === slot.dataset.path);
  const entry = path.slice(slot.dataset.path.length).match(/^\.(\d+)/)?.[1];
  if (own && entry) return `${quoted(own)}, entry ${+entry + 1}: ${text}`;
  if (own && text.startsWith("must ")) return `${quoted(own)} ${text}`;
  return /^\S+[./:]/.test(text) ? text : capital(text); // a URL or a file keeps its case
}

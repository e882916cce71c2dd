// Form fields that are named by their path in a JSON body.

import { h } from "./dom.js";
import { savedPages } from "./saved-pages.js";

const linesOf = (text) =>
  text
    .split("\n")
    .map((line) => line.trim())
    .filter(Boolean);

// For each kind of field: its attributes, and how its text becomes JSON and comes back.
const KINDS = {
  text: { attributes: { type: "text" }, read: (text) => text },
  secret: {
    attributes: { type: "password", autocomplete: "new-password" },
    read: (text) => text,
    write: () => "",
  },
  secretLines: { tag: "textarea", attributes: { rows: 2 }, read: (text) => text, write: () => "" },
  // What is not a number is sent as it is, for the API to name.
  number: {
    attributes: { type: "text", inputmode: "decimal" },
    read: (text) => (Number.isFinite(+text) ? +text : text),
  },
  choice: { tag: "select", read: (text) => text },
  tick: { attributes: { type: "checkbox" }, read: () => true },
  // For switching off what is on by default.
  tickOff: { attributes: { type: "checkbox" }, read: () => false },
  lines: {
    tag: "textarea",
    attributes: { rows: 2 },
    read: linesOf,
    write: (lines) => lines.join("\n"),
  },
  words: {
    attributes: { type: "text" },
    read: (text) => text.split(/[\s,]+/).filter(Boolean),
    write: (words) => words.join(", "),
  },
  headers: { tag: "textarea", attributes: { rows: 2 }, read: readHeaders, write: () => "" },
  selectors: {
    tag: "textarea",
    attributes: { rows: 2 },
    read: readSelectors,
    write: (selectors) =>
      Object.entries(selectors)
        .map(([name, wanted]) => `${name}${Array.isArray(wanted) ? "[]" : ""}=${wanted}`)
        .join("\n"),
  },
  values: {
    tag: "textarea",
    attributes: { rows: 3 },
    read: readValues,
    write: (values) =>
      Object.entries(values)
        .map((pair) => pair.join("="))
        .join("\n"),
  },
  examples: {
    tag: "textarea",
    attributes: { rows: 2 },
    read: (text, control) => [...linesOf(text).map((url) => ({ url })), ...control.saved],
    write(examples, control) {
      control.saved = examples.filter((each) => each.html);
      return examples.flatMap((each) => (each.html ? [] : each.url)).join("\n");
    },
  },
  // It is read and written through `listField`.
  list: { tag: "textarea", attributes: { rows: 3, wrap: "off" } },
};

function readHeaders(text) {
  const pairs = linesOf(text).map((line) => line.match(/^([^:]*):(.*)$/)?.slice(1));
  if (pairs.includes(undefined)) throw new Error("write each as Name: value");
  return Object.fromEntries(pairs.map((pair) => pair.map((part) => part.trim())));
}

// The groups of `pattern` on each line, of which the first is a name.
function namedLines(text, pattern, form) {
  const parts = linesOf(text).map((line) => line.match(pattern)?.slice(1));
  if (parts.includes(undefined)) throw new Error(`write each as ${form}`);
  const names = parts.map(([name]) => name);
  if (new Set(names).size < names.length) throw new Error("give each name once");
  return parts;
}

function readValues(text) {
  return Object.fromEntries(namedLines(text, /^([^=]+?)\s*=\s*(.*)$/, "name=value"));
}

function readSelectors(text) {
  const parts = namedLines(text, /^([^=[]+?)\s*(\[\])?\s*=(.*)$/, "name=selector");
  return Object.fromEntries(parts.map(([name, isList, css]) => [name, isList ? [css] : css]));
}

export function field(path, label, { kind = "text", help, placeholder, options = {} } = {}) {
  const { tag = "input", attributes } = KINDS[kind];
  const control = h(
    tag,
    {
      id: path,
      "data-kind": kind,
      "aria-describedby": `${path}-error ${path}-help`,
      placeholder,
      spellcheck: "false",
      autocapitalize: "off",
      ...attributes,
    },
    Object.entries(options).map(([value, text]) => h("option", { value }, text)),
  );
  const hint = h("span", { id: `${path}-help`, class: "note" }, help);
  return h(
    "p",
    { class: attributes?.type === "checkbox" ? "field tick" : "field" },
    h("label", { for: path }, label),
    control,
    kind === "examples" && savedPages(control, label),
    errorSlot(path),
    hint,
  );
}

// Where an error about `path`, or about anything below it that has no place of its own, is shown.
export const errorSlot = (path) =>
  h("span", { id: `${path}-error`, class: "error", "data-path": path });

const controlsOf = (form) => [...form.querySelectorAll("[data-kind]:not([data-kind=list])")];

export const row = (...fields) => h("div", { class: "row" }, fields);

// Put each enabled field into `body`. An empty one is set to `empty`, which by default leaves it out.
export function readFields(form, body, empty) {
  for (const control of controlsOf(form).filter((each) => each.matches(":enabled"))) {
    const value = isFilled(control) ? readControl(control) : empty;
    if (value === undefined) continue;
    const steps = control.id.split(".");
    const last = steps.pop();
    steps.reduce((object, step) => (object[step] ??= {}), body)[last] = value;
  }
  return body;
}

const isFilled = (control) =>
  control.type === "checkbox" ? control.checked : control.value.trim() || control.saved?.length;

function readControl(control) {
  try {
    return KINDS[control.dataset.kind].read(control.value, control);
  } catch (error) {
    throw Object.assign(error, { errors: [{ field: control.id, detail: error.message }] });
  }
}

export function writeFields(form, body) {
  for (const control of controlsOf(form)) {
    const value = control.id.split(".").reduce((object, step) => object?.[step], body);
    writeField(control, value);
  }
}

function writeField(control, value) {
  const { read, write = String } = KINDS[control.dataset.kind];
  if (control.type === "checkbox") control.checked = value === read();
  else if (value != null) control.value = write(value, control);
}

// A field for a list of seeds or of targets. What is typed, pasted or uploaded is read by the
// server, as the command line would read it. The field shows what was taken, and offers the rest.

import { send, storedToken } from "./client.js";
import { h, note } from "./dom.js";
import { field } from "./fields.js";
import { sentence } from "./form-errors.js";
import { seedsText, targetsText } from "./list-text.js";
import { capital, count } from "./words.js";

const PAUSE = 400;
const SHOWN_REASONS = 5;
const PASTED = "The list";
const KINDS = {
  seeds: { path: "seeds", names: ["seeds", "seed_columns", "skipped_seeds"], textOf: seedsText },
  targets: { path: "goal.targets", names: ["targets", "skipped_targets"], textOf: targetsText },
};

// `read` promises the spec's fields for the list. `write` takes them from a spec or its goal.
export function listField(kind, label, options) {
  const { path, names, textOf } = KINDS[kind];
  const element = field(path, label, { ...options, kind: "list" });
  const control = element.querySelector("textarea");
  const error = element.querySelector(".error");
  const picker = h("input", { type: "file", "aria-label": `A file of ${kind}`, onchange: upload });
  const shown = h("div", { class: "reading", "aria-live": "polite" });
  control.after(h("span", { class: "buttons" }, picker));

  let file = null; // it is the list until the text is edited
  let choice = {};
  let ofText = { start: "", choice }; // it holds for as long as the text starts like this
  let answer = null;
  let timer;

  control.addEventListener("input", () => {
    if (firstLine(control) !== ofText.start) ofText = { start: firstLine(control), choice: {} };
    dropFile();
    clearTimeout(timer);
    timer = setTimeout(async () => (await needsNoSignIn()) && preview(), PAUSE);
  });

  function dropFile() {
    choice = ofText.choice;
    file = answer = null;
    picker.value = "";
  }

  function upload() {
    if (!picker.files.length) return;
    [file] = picker.files;
    shown.replaceChildren();
    choose({});
  }

  function choose(chosen) {
    choice = chosen;
    answer = null;
    if (!file) ofText = { start: firstLine(control), choice };
    preview();
  }

  async function ask() {
    const source = file ?? new File([control.value], PASTED);
    const body = { kind, name: source.name, content: await base64(source), ...choice };
    return send("POST", "lists", body);
  }

  async function preview() {
    if (!file && !control.value.trim()) return display([], "");
    const asked = (answer ??= ask());
    try {
      const list = await asked;
      if (asked !== answer) return;
      if (file) setText(list);
      const typedLines = file ? null : control.value.match(/\S.*/g).length;
      if (list.reading) display(readingOf(kind, list, typedLines, choice, choose), "");
    } catch ({ message }) {
      if (asked !== answer) return;
      answer = null;
      const isChosen = Object.keys(choice).length > 0;
      if (file && !isChosen) dropFile();
      // The choices stay, so that one which gave nothing can be taken back.
      display(isChosen ? shown.querySelectorAll(".row") : [], sentence(message));
    }
  }

  function display(children, fault) {
    const focused = shown.contains(document.activeElement) && document.activeElement.id;
    shown.replaceChildren(...children);
    if (focused) document.getElementById(focused)?.focus();
    error.textContent = fault;
    control.ariaInvalid = String(Boolean(fault));
  }

  function setText(fields) {
    const written = textOf(fields);
    control.value = written.text;
    ofText = { start: firstLine(control), choice: written.choice };
  }

  async function read() {
    if (!file && !control.value.trim()) return {};
    const list = await (answer ??= ask()).catch(({ message }) => {
      answer = null;
      throw Object.assign(new Error(message), { errors: [{ field: path, detail: message }] });
    });
    return Object.fromEntries(names.map((name) => [name, list[name]]));
  }

  function write(fields) {
    if (!fields[kind]) return;
    setText(fields);
    answer = Promise.resolve(fields);
  }

  return { element: h("div", { class: "list-field" }, element, shown), control, read, write };
}

const firstLine = (control) => control.value.split("\n", 1)[0];

// The dialog that asks for the token must not interrupt someone who is typing.
const needsNoSignIn = async () =>
  storedToken() || (await fetch("crawls?limit=1").catch(() => ({}))).ok;

function readingOf(kind, list, typedLines, choice, choose) {
  const skipped = list[`skipped_${kind}`];
  const { summary, sheet, sheets, column, columns, header, top_lines } = list.reading;
  // Of a few typed lines that are all used, there is nothing to say.
  const isPlain = columns.length < 2 && !skipped.length && list[kind].length === typedLines;
  if (isPlain && !Object.keys(choice).length) return [];
  const lines = Object.entries(top_lines).map(([line, text]) => [line, `Line ${line}: ${text}`]);
  const pairs = (texts) => [...new Set(texts)].map((text) => [text, text]);
  const selects = [
    select(kind, "sheet", pairs(sheets), sheet, (sheet) => choose({ sheet })),
    select(kind, "column", pairs([...columns, column]), column, (name) =>
      // A first and a last name are no one column, and are what the server takes by itself.
      choose({ ...choice, column: columns.includes(name) ? name : null }),
    ),
    lines.length > 1 &&
      select(kind, "header", [[0, "None"], ...lines], header, (line) =>
        choose({ sheet, header: +line }),
      ),
  ];
  const reasons = skipped.slice(0, SHOWN_REASONS).map(reasonOf);
  if (skipped.length > SHOWN_REASONS) reasons.push("…");
  return [
    note(`${summary}.`),
    h("div", { class: "row" }, selects),
    note(skipped.length > 0 && `${count(skipped.length, "row")} will be skipped:`),
    h("ul", { class: "note" }, ...reasons.map((reason) => h("li", {}, reason))),
  ];
}

function reasonOf({ number, value, columns, reason }) {
  const other = !value && Object.values(columns).find(Boolean);
  return `Entry ${number}${other ? ` (${other.slice(0, 60)})` : ""}: ${reason}`;
}

function select(kind, name, options, chosen, change) {
  if (options.length < 2) return null;
  const id = `${kind}-${name}`;
  const control = h(
    "select",
    { id, onchange: () => change(control.value) },
    options.map(([value, text]) => h("option", { value }, text)),
  );
  control.value = chosen;
  return h("p", { class: "field" }, h("label", { for: id }, capital(name)), control);
}

const base64 = (file) =>
  new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split("base64,")[1] ?? "");
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(file);
  });

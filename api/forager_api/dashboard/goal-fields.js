// The part of the form that says which pages count. It shows one kind of goal, and more on request.

import { h } from "./dom.js";
import { field, row } from "./fields.js";
import { listField } from "./list-field.js";

const RECORDS = {
  "": "None",
  product: "Product: name, price, SKU, stock",
  article: "Article: headline, author, dates",
  job: "Job: company, place, salary",
  event: "Event: dates, place, price",
  recipe: "Recipe: ingredients, steps, times",
  contact: "Contact: e-mail, phone",
  facts: "Facts: the page's own labels",
};

export const sampleFields = () => [
  field("sample.url", "Sample page", { placeholder: "https://shop.example.org/blue-mug" }),
  field("sample.values", "Values on it", {
    kind: "values",
    placeholder: "name=Blue mug\nprice=£12.99",
    help: "One on each line, as you see it. Those of one item in a list give a row for each item.",
  }),
];

export const recordField = () =>
  field("record", "Kind of record", { kind: "choice", options: RECORDS });

export const selectorsField = () =>
  field("extract", "Fields", {
    kind: "selectors",
    placeholder: "price=.price",
    help: "One on each line. picture=img@src takes an attribute, and sizes[]=.size all matches.",
  });

const KINDS = {
  "By topic": () => [
    row(
      field("goal.topic", "Topic", {
        placeholder: "battery recycling",
        help: "What the main content is about.",
      }),
      field("goal.topic_threshold", "Score needed", {
        kind: "number",
        placeholder: "0.5",
        help: "From 0 to 1. You can move it afterwards.",
      }),
    ),
    field("goal.listings", "Tag and index pages count too", { kind: "tick" }),
  ],
  "By example": () =>
    row(
      field("goal.examples.positive", "Like these pages", {
        kind: "examples",
        help: "Five or more: a URL on each line, or saved pages.",
      }),
      field("goal.examples.negative", "And unlike these", {
        kind: "examples",
        help: "Optional. Near misses teach the most.",
      }),
    ),
  "As a table": () => [
    row(sampleFields()),
    recordField(),
    field("goal.has_record", "Beside another condition, a page must give a row too", {
      kind: "tick",
    }),
  ],
  "From a list": (targets) => targets.element,
  Files: () =>
    field("goal.content_types", "File types", { kind: "words", placeholder: "pdf, csv" }),
  "By pattern": () => [
    row(
      field("goal.text", "Text matches", {
        placeholder: "(?i)replication slot",
        help: "A regular expression. (?i) ignores case.",
      }),
      field("goal.title", "Title matches"),
    ),
    row(
      field("goal.url", "URL matches"),
      field("goal.selector", "Has an element", { help: "A CSS selector." }),
    ),
  ],
  Everything: () => field("goal.all", "Every page counts", { kind: "tick" }),
};

// `showFilled` opens the kinds whose fields have been written to.
export function goalFields() {
  let shown = ["By topic"];
  const targets = listField("targets", "Names to find", {
    placeholder: "Name | Description",
    help: "One page is found for each. Give a name on each line, a spreadsheet's cells or a file.",
  });
  const names = Object.keys(KINDS);
  const radios = names.map((name) =>
    h("input", { type: "radio", name: "kind", value: name, onchange: () => choose([name]) }),
  );
  const panels = names.map((name) => {
    const remove = () => choose(shown.filter((each) => each !== name));
    const button = h("button", { type: "button", class: "quiet", onclick: remove }, "Remove");
    const heading = h("p", { class: "also" }, `And also: ${name.toLowerCase()}`, button);
    return h("fieldset", { class: "kind" }, heading, KINDS[name](targets));
  });
  const holder = h("div", {}, panels);
  const more = h("select", { class: "more", "aria-label": "Add a condition", onchange: add });

  function add() {
    choose([...shown, more.value]);
    holder.lastChild.querySelector("[data-kind]").focus();
  }

  // A disabled fieldset keeps what was typed into it, and is left out of the spec.
  function choose(kinds) {
    shown = kinds;
    names.forEach((name, at) => {
      radios[at].checked = name === kinds[0];
      panels[at].hidden = panels[at].disabled = !kinds.includes(name);
      panels[at].firstChild.hidden = name === kinds[0];
    });
    holder.append(...kinds.map((name) => panels[names.indexOf(name)]));
    holder.querySelector("[id='goal.all']").checked = kinds[0] === "Everything";
    const others = names.filter((name) => !kinds.includes(name) && name !== "Everything");
    more.replaceChildren(...["Add a condition…", ...others].map((name) => h("option", {}, name)));
    more.hidden = kinds[0] === "Everything" || !others.length;
  }

  function showFilled() {
    const isFilled = (control) =>
      control.type === "checkbox" ? control.checked : control.value || control.saved?.length;
    const controls = (at) => [...panels[at].querySelectorAll("[data-kind]")];
    const filled = names.filter((_, at) => controls(at).some(isFilled));
    choose(filled.length ? filled : shown);
  }

  choose(shown);
  const labels = names.map((name, at) => h("label", {}, radios[at], name));
  const chooser = h("div", { class: "kinds", role: "radiogroup", "aria-label": "Kind" }, labels);
  return { elements: [chooser, holder, more], showFilled, targets };
}

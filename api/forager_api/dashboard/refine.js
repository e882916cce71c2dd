// Refining a crawl: by its marks, its threshold, its goal's other conditions or its fields.

import { send } from "./client.js";
import { h, note, show } from "./dom.js";
import { errorSlot, field, readFields, writeFields } from "./fields.js";
import { ask } from "./forms.js";
import { recordField, sampleFields, selectorsField } from "./goal-fields.js";
import { capital, hasFields, labelOf, number } from "./words.js";

const EDITED = ["topic", "text", "title", "url", "selector"];

export function askToRefine({ id, spec }, marks) {
  const { goal } = spec;
  async function submit(form) {
    const { goal: changes = {}, budget } = readFields(form, {}, null);
    const { sample, record, extract, without_fields } = readFields(form, {});
    if (changes.topic === null) changes.topic_threshold = null;
    const refined = await send("POST", `crawls/${id}/refine`, {
      goal: changes,
      budget,
      ...{ sample, record, extract, without_fields },
      ...marks.fresh(),
    });
    marks.clear();
    location.hash = `#/crawls/${refined.id}`;
  }
  const given = EDITED.filter((name) => goal[name]);
  const form = ask(
    { title: "Refine", confirm: "Judge again", submit },
    note(
      "A new crawl judges the stored pages again. ",
      inWords(marks.fresh(), "It learns from your marks: ", "."),
    ),
    errorSlot("goal"),
    given.map((name) => field(`goal.${name}`, capital(labelOf(name)))),
    goal.topic && threshold(goal.topic_threshold ?? 0.5),
    goal.topic && field("goal.listings", "Tag and index pages count too", { kind: "tick" }),
    h(
      "details",
      { open: hasFields(spec) },
      h("summary", {}, "Add or correct fields"),
      note(spec.sample && "Leave the sample page empty for values on the earlier one."),
      sampleFields(),
      recordField(),
      selectorsField(),
      hasFields(spec) && field("without_fields", "Take out", { kind: "lines", help: "A name on each line." }),
    ),
    field("budget.pages", "Further pages", {
      kind: "number",
      help: "Leave it empty to make no request.",
    }),
  );
  writeFields(form, { goal: { ...goal, topic_threshold: goal.topic_threshold ?? 0.5 } });
}

function threshold(value) {
  const element = field("goal.topic_threshold", "Score needed", { kind: "number" });
  const typed = element.querySelector("input");
  const range = { type: "range", min: 0, max: 1, step: 0.01, value, "aria-label": "Threshold" };
  const slider = h("input", { ...range, oninput: () => (typed.value = slider.value) });
  typed.addEventListener("input", () => (slider.value = typed.value));
  const both = h("span", { class: "joined slider" }, slider);
  typed.replaceWith(both);
  both.append(typed);
  return element;
}

const inWords = ({ right, wrong }, before = "", after = "") =>
  right.length + wrong.length
    ? `${before}${number(right.length)} right, ${number(wrong.length)} wrong${after}`
    : "";

// It shows while there are marks that no refinement has had.
export function marksBar(marks, refine) {
  const said = h("span");
  const element = h(
    "p",
    { class: "pending buttons" },
    said,
    h("button", { onclick: marks.clear }, "Clear"),
    h("button", { class: "primary", "aria-label": "Refine with marks", onclick: refine }, "Refine"),
  );
  marks.watch(() => {
    const words = inWords(marks.fresh());
    show(said, words, String);
    element.hidden = !words;
  });
  return element;
}

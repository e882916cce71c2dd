// Trying the form's goal on one page, before anything is spent.

import { send } from "./client.js";
import { h, note } from "./dom.js";
import { errorSlot } from "./fields.js";
import { showErrors } from "./form-errors.js";
import { reasonList } from "./reasons.js";
import { pageTable } from "./table.js";
import { capital, qualityOf } from "./words.js";

// `readSpec` promises the spec that the form would send.
export function trial(readSpec) {
  const url = h("input", {
    id: "url",
    type: "text",
    inputmode: "url",
    placeholder: "The sample or the first seed, unless you name another",
    "aria-describedby": "url-error",
    onkeydown: (event) => event.key === "Enter" && (event.preventDefault(), run()),
  });
  const button = h("button", { type: "button", onclick: run }, "Try");
  const result = h("div", { class: "trial", "aria-live": "polite" });

  async function run() {
    if (button.ariaBusy) return;
    button.ariaBusy = "true";
    result.replaceChildren(note("Fetching the page…"));
    try {
      const { budget, webhook, seed_columns, skipped_seeds, seeds, ...spec } = await readSpec();
      const page = url.value.trim() || spec.sample?.url || seeds[0];
      const check = await send("POST", "check", { ...spec, seeds, url: page });
      showErrors(url.form, null);
      result.replaceChildren(...verdictOf(check));
    } catch (problem) {
      result.replaceChildren();
      showErrors(url.form, problem);
    }
    button.ariaBusy = null;
  }

  const label = h("label", { for: "url" }, "Try it on a page");
  const line = h("span", { class: "joined" }, url, button);
  return h(
    "div",
    { class: "tried" },
    h("p", { class: "field" }, label, line, errorSlot("url")),
    result,
  );
}

const verdictOf = (check) => [
  h(
    "p",
    {},
    h(
      "span",
      { class: `badge ${check.is_goal ? "found" : "not_found"}` },
      check.is_goal ? "A goal" : "Not a goal",
    ),
    " ",
    check.title || check.url,
  ),
  reasonList(check),
  ...pageTable(check).filter(Boolean),
  ...Object.entries(check.learned ?? {}).map(([name, how]) => note(`${name}: ${how}.`)),
  note(check.note && `${capital(check.note)}.`),
  note(check.classifier && qualityOf(check.classifier)),
];

// One page's content and the reasons for its verdict, from what is stored, and only ever as text.

import { get } from "./client.js";
import { h, modal, note, outboundLink } from "./dom.js";
import { reasonList } from "./reasons.js";
import { pageTable } from "./table.js";
import { capital, withoutScheme } from "./words.js";

export async function read(path, marks) {
  const body = h("div", { class: "stack" }, note("Loading…"));
  const close = h("button", { class: "close", onclick: () => dialog.close() }, "Close");
  const dialog = modal({ class: "reader", "aria-label": "Page" }, close, body);
  body.replaceChildren(
    ...(await get(path).then(
      (page) => partsOf(page, marks),
      (problem) => [h("p", { class: "error" }, capital(problem.message))],
    )),
  );
}

function partsOf(page, marks) {
  const verdict = page.is_goal
    ? ["found", "A goal"]
    : ["not_found", page.miss ? "A near miss" : "Not a goal"];
  const { author, published, language } = page.metadata;
  const text = h("div", { class: "text", dir: "auto" });
  const asSource = h("input", { type: "checkbox", onchange: draw });

  function draw() {
    const lines = page.text?.split("\n").map((line) => h("p", {}, line));
    const missing = note(page.detail ? `${capital(page.detail)}.` : "Its text was not kept.");
    const parts = h("div", {}, page.text ? lines : missing);
    text.replaceChildren(asSource.checked ? h("pre", {}, page.markdown) : parts);
  }
  draw();
  return [
    h(
      "header",
      {},
      h("h2", { dir: "auto" }, page.title || "(no title)"),
      note(outboundLink(page.final_url, withoutScheme(page.final_url))),
      note([author, published, language].filter(Boolean).join(" · ")),
    ),
    h(
      "div",
      { class: "verdict" },
      h(
        "p",
        { class: "filtered" },
        h("span", { class: `badge ${verdict[0]}` }, verdict[1]),
        marks.buttons(page.final_url),
      ),
      reasonList(page),
      pageTable(page),
    ),
    h("label", { class: "switch", hidden: !page.markdown }, asSource, "As Markdown"),
    text,
  ];
}

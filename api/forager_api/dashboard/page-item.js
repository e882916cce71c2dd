// A page in a list, with the buttons that read it and mark it.

import { h, note, outboundLink } from "./dom.js";
import { read } from "./reader.js";
import { picked } from "./reasons.js";
import { count, MISSES, number, withoutScheme } from "./words.js";

// `page` is a goal or a page of the API.
export function pageItem(page, path, marks, ...more) {
  const url = page.final_url ?? page.url;
  const isJudged = ["ok", "judge_failed", undefined].includes(page.outcome);
  const facts = [
    page.is_goal && "goal",
    MISSES[page.miss],
    page.score > 0 && page.score < 1 && `score ${page.score.toFixed(2)}`,
    page.records && count(page.records.length, "row"),
    `page ${number(page.page_number)}`,
  ];
  const onclick = () => read(`${path}/pages/${page.page_number}`, marks);
  return h(
    "li",
    {},
    h(
      "div",
      { class: "what" },
      outboundLink(url, page.title || "(no title)"),
      note(withoutScheme(url)),
    ),
    isJudged &&
      h("span", { class: "review" }, h("button", { onclick }, "Read"), marks.buttons(url)),
    h("p", { class: "facts" }, [...facts, page.note ?? page.detail].filter(Boolean).join(" · ")),
    picked(page.fields).map((line) => h("p", { class: "picked" }, line)),
    more,
  );
}

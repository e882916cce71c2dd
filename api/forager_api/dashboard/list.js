// The list of crawls.

import { get } from "./client.js";
import { h, note, show, showList } from "./dom.js";
import { poll } from "./poll.js";
import { badge, budgetUsed, goalOf, moment, nameOf, number, percent, stateOf } from "./words.js";

const STEP = 50;
const COLUMNS = ["Crawl", "State", "Goals", "Pages", "Budget used", "Created"];

export function listView(signal) {
  document.title = "Crawls · Forager";
  let limit = STEP;
  const rows = h("tbody");
  const head = h(
    "thead",
    {},
    h(
      "tr",
      {},
      COLUMNS.map((name) => h("th", { scope: "col" }, name)),
    ),
  );
  const table = h(
    "div",
    { class: "card flush", hidden: true },
    h("table", { class: "crawls" }, head, rows),
  );
  const empty = emptyState();
  const more = h("button", { hidden: true, onclick: showMore }, "Show older crawls");

  const refresh = poll(signal, async () => {
    const crawls = await get(`crawls?limit=${limit + 1}`);
    showList(rows, crawls.slice(0, limit), (crawl) => crawl.id, createRow, updateRow);
    table.hidden = !crawls.length;
    empty.hidden = crawls.length > 0;
    more.hidden = crawls.length <= limit;
  });

  function showMore() {
    limit += STEP;
    refresh();
  }

  return h("div", { class: "stack" }, h("h1", { tabindex: -1 }, "Crawls"), table, empty, more);
}

const emptyState = () =>
  h(
    "div",
    { class: "card empty", hidden: true },
    h("img", { src: "static/icon.svg", alt: "", width: 48, height: 48 }),
    h("h2", {}, "No crawls yet"),
    note("Say which pages you want and what you will spend. Forager learns which links pay."),
    h("a", { class: "button primary", href: "#/new" }, "Start a crawl"),
  );

const createRow = (crawl) =>
  h(
    "tr",
    {},
    h(
      "th",
      { scope: "row" },
      h("a", { href: `#/crawls/${crawl.id}` }, nameOf(crawl)),
      note(crawl.refresh && "Refresh: ", crawl.refinement && "Refined: ", goalOf(crawl)),
    ),
    COLUMNS.slice(1, -1).map((name) => h("td", { "data-label": name })),
    h("td", {}, moment(crawl.created_at)),
  );

function updateRow(row, crawl) {
  const [, state, goals, pages, budget] = row.children;
  show(state, stateOf(crawl), badge);
  show(goals, crawl.goals, number);
  show(pages, crawl.pages, number);
  show(budget, budgetUsed(crawl), (used) =>
    used === null
      ? crawl.judges_only
        ? "No request"
        : "No limit"
      : [h("progress", { value: used, "aria-label": "Budget used" }), percent(used, 1)],
  );
}

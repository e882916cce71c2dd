// Where the budget went, by folder and outcome. Opening a folder lists its pages.

import { get } from "./client.js";
import { card, h, show, showList, svg } from "./dom.js";
import { listing } from "./listing.js";
import { pageItem } from "./page-item.js";
import { count, isError, number, withoutScheme } from "./words.js";

// The server reads every page's row for it, so a running crawl is asked only as it grows.
const GROWTH = 1.1;

export function spendingPanel(path, marks) {
  const list = h("ul", { class: "items spending" });
  const element = Object.assign(card("Where the budget went", list), { hidden: true });
  let pagesThen = 0;

  function create({ folder }) {
    const pages = listing(
      (page) => page.page_number,
      (page) => pageItem(page, path, marks),
      "pages",
    );
    const ontoggle = ({ target }) => target.open && pages.load(`${path}/pages`, { folder });
    return h("li", {}, h("details", { ontoggle }, h("summary"), pages.elements));
  }

  async function update({ pages, state }) {
    if (state === "running" && pages <= pagesThen * GROWTH) return;
    pagesThen = pages;
    const rows = await get(`${path}/spending`);
    const most = Math.max(...rows.map((row) => row.pages));
    element.hidden = !rows.length;
    const draw = (item, row) => show(item.querySelector("summary"), [row, most], summary);
    showList(list, rows, (row) => row.folder, create, draw);
  }
  return { element, update };
}

function summary([row, most]) {
  const { duplicate = 0, noindex = 0 } = row.outcomes;
  const errors = Object.entries(row.outcomes).reduce(
    (sum, [name, n]) => sum + n * isError(name),
    0,
  );
  const near = row.near_misses - (row.outcomes.judge_failed ?? 0);
  const rest = row.pages - row.goals - near - duplicate - noindex - errors;
  const parts = [
    ["goal", row.goals, count(row.goals, "goal")],
    ["near", near, `${number(near)} near`],
    ["other", rest, `${number(rest)} no goal`],
    ["other", duplicate, count(duplicate, "duplicate")],
    ["other", noindex, `${number(noindex)} noindex`],
    ["failed", errors, count(errors, "error")],
  ].filter(([, pages]) => pages);
  let x = 0;
  const bars = parts.map(([kind, width]) =>
    svg("rect", { class: kind, x: (x += width) - width, width, height: 1 }),
  );
  return [
    h("span", { class: "what" }, row.folder ? withoutScheme(row.folder) : "Other sites"),
    h("span", { class: "aside" }, count(row.pages, "page")),
    svg(
      "svg",
      { viewBox: `0 0 ${most} 1`, preserveAspectRatio: "none", "aria-hidden": "true" },
      bars,
    ),
    h("span", { class: "note" }, parts.map(([, , words]) => words).join(", ")),
  ];
}

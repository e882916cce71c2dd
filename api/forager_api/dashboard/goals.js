// The goals, the newest first, each with the path that led to it.

import { get } from "./client.js";
import { card, h, note, outboundLink, show, showList } from "./dom.js";
import { capital, count, number, withoutScheme } from "./words.js";

const FIRST = 10;
const MOST = 1000;

export function goalsPanel(path) {
  const list = h("ol", { class: "items goals" });
  const below = note();
  const more = h("button", { hidden: true, onclick: showMore }, "Show more");
  let limit = FIRST;
  let crawl;

  async function update(latest) {
    crawl = latest;
    const { items, next_cursor } = await get(`${path}/goals?order=newest&limit=${limit}`);
    showList(list, items, (goal) => goal.page_number, (goal) => goalItem(goal, path));
    more.hidden = !next_cursor || limit === MOST;
    const rest =
      next_cursor && more.hidden
        ? `These are the last ${number(MOST)}. An export has them all.`
        : "";
    show(below, items.length ? rest : whyNone(crawl), String);
  }

  function showMore() {
    limit = Math.min(5 * limit, MOST);
    update(crawl);
  }

  return { element: card("Goals", list, below, more), update };
}

function whyNone({ pages, links, outcomes, finished_at }) {
  if (!finished_at || !pages) return "None yet. They appear here as they are found.";
  if (outcomes.noindex)
    return `No page met the goal. Marked noindex, and so left out: ${number(outcomes.noindex)}.`;
  if (!outcomes.ok) return "No page could be read.";
  if (!links.seen)
    return "No page met the goal. There are no links in the HTML, and Forager does not run JavaScript.";
  const held = `${number(links.out_of_scope)} were out of scope and ${number(links.robots_forbidden)} forbidden by robots.txt`;
  return `No page met the goal. Of ${count(links.seen, "link")}, ${held}.`;
}

function goalItem(goal, path) {
  const steps = [...goal.path, goal.url].map((url) =>
    h("li", {}, outboundLink(url, withoutScheme(url))),
  );
  const way = h(
    "details",
    {},
    h("summary", {}, `${count(goal.depth, "link")} from a seed`),
    h("ol", { class: "path" }, steps),
  );
  return h(
    "li",
    {},
    h(
      "div",
      { class: "what" },
      outboundLink(goal.url, goal.title || "(no title)"),
      note(withoutScheme(goal.url)),
    ),
    h("span", { class: "aside" }, `page ${number(goal.page_number)}`),
    Object.entries(goal.fields).map(([name, value]) =>
      h("p", { class: "picked" }, `${name}: ${[value ?? []].flat().join(" | ") || "(nothing)"}`),
    ),
    goal.depth > 0 && way,
    mainText(`${path}/pages/${goal.page_number}`),
  );
}

// It is asked for only when it is opened, because the server has to make it.
function mainText(path) {
  const text = h("pre", { class: "text" }, "Loading…");
  async function ontoggle({ target }) {
    if (!target.open) return;
    text.textContent = await get(path).then(
      (page) => page.text || page.detail || "No text was kept.",
      (problem) => capital(problem.message),
    );
  }
  return h("details", { ontoggle }, h("summary", {}, "Main text"), text);
}

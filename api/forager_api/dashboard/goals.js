// The goals, the newest first, each with the path that led to it.

import { get } from "./client.js";
import { card, h, note, outboundLink, show } from "./dom.js";
import { listing } from "./listing.js";
import { capital, count, number, withoutScheme } from "./words.js";

export function goalsPanel(path) {
  const goals = listing((goal) => goal.page_number, (goal) => goalItem(goal, path), "goals");
  const none = note();

  async function update(crawl) {
    const { items } = await goals.load(`${path}/goals`, { order: "newest" });
    show(none, items.length ? "" : whyNone(crawl), String);
  }

  return { element: card("Goals", none, goals.elements), update };
}

function whyNone({ pages, links, outcomes, finished_at, refresh }) {
  if (!finished_at || !pages) return "None yet. They appear here as they are found.";
  if (refresh) return "No page meets the goal.";
  if (outcomes.noindex)
    return `No page met the goal. Marked noindex, and so left out: ${number(outcomes.noindex)}.`;
  if (!outcomes.ok) return "No page could be read.";
  if (!links.seen) return "No page met the goal. There are no links in the HTML.";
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

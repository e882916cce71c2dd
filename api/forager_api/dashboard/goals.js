// The goals, the newest first, each with the path that led to it. They can be searched.

import { card, h, note, outboundLink, show } from "./dom.js";
import { listing } from "./listing.js";
import { pageItem } from "./page-item.js";
import { capital, count, number, withoutScheme } from "./words.js";

const TYPING_MS = 300;

export function goalsPanel(path, marks) {
  const create = (goal) => pageItem(goal, path, marks, goal.depth > 0 && wayTo(goal));
  const goals = listing((goal) => goal.page_number, create, "pages goals");
  const said = Object.assign(note(), { ariaLive: "polite" });
  const box = h("input", {
    type: "search",
    placeholder: "Search the goals",
    "aria-label": "Search the goals",
    oninput,
  });
  let crawl, typing;

  function oninput() {
    clearTimeout(typing);
    typing = setTimeout(async () => {
      show(said, box.value.trim() && "Searching. The first search reads every goal…", String);
      await update(crawl).catch((problem) => show(said, `${capital(problem.message)}.`, String));
    }, TYPING_MS);
  }

  async function update(latest) {
    crawl = latest;
    box.hidden = !crawl.goals;
    const q = /[\p{L}\p{N}]/u.test(box.value) ? box.value.slice(0, 500) : "";
    const typed = box.value;
    const { items } = await goals.load(`${path}/goals`, { order: "newest", q });
    if (typed !== box.value) return;
    show(
      said,
      items.length
        ? crawl.would_match.join(" ")
        : q
          ? "No goal has all these words."
          : whyNone(crawl),
      String,
    );
  }

  return { element: card("Goals", box, said, goals.elements), update };
}

function whyNone({ pages, links, outcomes, finished_at, refresh, refinement, would_match }) {
  if (!finished_at || !(pages || refinement))
    return "None yet. They appear here as they are found.";
  if (refresh || refinement || would_match.length)
    return ["No page meets the goal.", ...would_match].join(" ");
  if (outcomes.noindex)
    return `No page met the goal. Marked noindex, and so left out: ${number(outcomes.noindex)}.`;
  if (!outcomes.ok) return "No page could be read.";
  if (!links.seen) return "No page met the goal. There are no links in the HTML.";
  const held = `${number(links.out_of_scope)} were out of scope and ${number(links.robots_forbidden)} forbidden by robots.txt`;
  return `No page met the goal. Of ${count(links.seen, "link")}, ${held}.`;
}

function wayTo(goal) {
  const step = (url) => h("li", {}, outboundLink(url, withoutScheme(url)));
  return h(
    "details",
    {},
    h("summary", {}, `${count(goal.depth, "link")} from a seed`),
    h("ol", { class: "path" }, [...goal.path, goal.url].map(step)),
  );
}

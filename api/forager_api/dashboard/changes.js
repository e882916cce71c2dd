// What a refresh has found new, changed or gone.

import { card, h, note, outboundLink, show } from "./dom.js";
import { listing } from "./listing.js";
import { badge, count, number, withoutScheme } from "./words.js";

export function changesPanel(path) {
  const about = note();
  const changes = listing((goal) => goal.page_number, changeItem);
  const element = Object.assign(card("Changes", about, changes.elements), { hidden: true });

  async function update(crawl) {
    element.hidden = !crawl.refresh;
    if (element.hidden) return;
    await changes.load(`${path}/changes`);
    show(about, totals(crawl.refresh), String);
  }

  return { element, update };
}

function totals({ changed, gone, moved, unchanged, failed, not_looked_at, ...counts }) {
  const parts = [
    `${number(counts.new)} new, ${number(changed)} changed, ${number(gone)} gone`,
    moved && `${number(moved)} moved`,
    `${number(unchanged)} unchanged`,
    failed && `${number(failed)} could not be fetched`,
  ];
  return `${parts.filter(Boolean).join(", ")}. Not looked at: ${count(not_looked_at, "goal")}.`;
}

const changeItem = ({ url, title, change }) =>
  h(
    "li",
    {},
    h("div", { class: "what" }, outboundLink(url, title || "(no title)"), note(withoutScheme(url))),
    badge(change),
  );

// The pages that all but met the goal.

import { card, note } from "./dom.js";
import { listing } from "./listing.js";
import { pageItem } from "./page-item.js";

export function nearMissesPanel(path, marks) {
  const pages = listing(
    (page) => page.page_number,
    (page) => pageItem(page, path, marks),
    "pages",
  );
  const about = note("Mark those that you want, or refine the goal.");
  const element = Object.assign(card("Near misses", about, pages.elements), { hidden: true });

  async function update() {
    const { items } = await pages.load(`${path}/pages`, { near_misses: true });
    element.hidden = !items.length;
  }
  return { element, update };
}

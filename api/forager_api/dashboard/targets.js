// The list of targets, each found or missing.

import { get } from "./client.js";
import { card, h, note, outboundLink, show, showList } from "./dom.js";
import { number, sizesOf, withoutScheme } from "./words.js";

const FIRST = 10;
const MOST = 1000;

export function targetsPanel(path) {
  const about = note();
  const list = h("ol", { class: "items" });
  const more = h("button", { hidden: true, onclick: showMore }, "Show more");
  const element = Object.assign(card("Targets", about, list, more), { hidden: true });
  let limit = FIRST;
  let crawl;

  async function update(latest) {
    crawl = latest;
    element.hidden = !crawl.spec.goal.targets;
    if (element.hidden) return;
    const { items, next_cursor } = await get(`${path}/targets?limit=${limit}`);
    const missing = sizesOf(crawl.spec).targets - crawl.goals;
    more.hidden = !next_cursor || limit === MOST;
    const rest = next_cursor && more.hidden ? " An export has them all." : "";
    show(about, `${number(crawl.goals)} found, ${number(missing)} missing.${rest}`, String);
    showList(list, items, (target) => `${target.number} ${target.found}`, targetItem);
  }

  function showMore() {
    limit = Math.min(10 * limit, MOST);
    update(crawl);
  }

  return { element, update };
}

const targetItem = ({ name, url, score }) =>
  h(
    "li",
    {},
    h("div", { class: "what" }, url ? [outboundLink(url, name), note(withoutScheme(url))] : name),
    h("span", { class: "aside" }, url ? `score ${score.toFixed(2)}` : "missing"),
  );

// The list of targets, each found or missing.

import { card, h, note, outboundLink, show } from "./dom.js";
import { listing } from "./listing.js";
import { number, sizesOf, withoutScheme } from "./words.js";

export function targetsPanel(path) {
  const about = note();
  const targets = listing((target) => `${target.number} ${target.url}`, targetItem);
  const element = Object.assign(card("Targets", about, targets.elements), { hidden: true });

  async function update(crawl) {
    element.hidden = !crawl.spec.goal.targets;
    if (element.hidden) return;
    await targets.load(`${path}/targets`);
    const missing = sizesOf(crawl.spec).targets - crawl.goals;
    show(about, `${number(crawl.goals)} found, ${number(missing)} missing.`, String);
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

// The list of targets, each found or missing.

import { card, h, note, outboundLink, show } from "./dom.js";
import { sentence } from "./form-errors.js";
import { listing } from "./listing.js";
import { capital, number, sizesOf, withoutScheme } from "./words.js";

export function targetsPanel(path) {
  const about = note();
  const targets = listing((target) => `${target.number} ${target.url}`, targetItem);
  const element = Object.assign(card("Targets", about, targets.elements), { hidden: true });

  async function update(crawl) {
    element.hidden = !crawl.spec.goal.targets;
    if (element.hidden) return;
    await targets.load(`${path}/targets`);
    const missing = sizesOf(crawl.spec).targets - crawl.goals;
    const skipped = crawl.spec.abridged?.skipped_targets ?? crawl.spec.goal.skipped_targets?.length;
    const rest = skipped ? `, ${number(skipped)} skipped` : "";
    show(about, `${number(crawl.goals)} found, ${number(missing)} missing${rest}.`, String);
  }

  return { element, update };
}

function targetItem({ number: place, name, url, score, detail }) {
  const what = url
    ? [outboundLink(url, name), note(withoutScheme(url))]
    : [name || `Entry ${place}`, detail && note(sentence(capital(detail)))];
  const absence = detail ? "skipped" : "missing";
  return h(
    "li",
    {},
    h("div", { class: "what" }, what),
    h("span", { class: "aside" }, url ? `score ${score.toFixed(2)}` : absence),
  );
}

// What may have cost the crawl goals, each with the option that would change it.

import { card, h, note, show } from "./dom.js";

export function keptOutPanel() {
  const list = h("ul", { class: "items" });
  const element = Object.assign(card("Kept out", list), { hidden: true });

  function update({ kept_out }) {
    element.hidden = !kept_out.length;
    show(list, kept_out, () => kept_out.map(item));
  }
  return { element, update };
}

function item({ message, field }) {
  const parts = message
    .split(/(?<= )(--[a-z-]+|FORAGER_\w+)/)
    .map((part, index) => (index % 2 ? h("code", {}, part) : part));
  const where = field && note("In a spec: ", h("code", {}, field));
  return h("li", {}, h("div", { class: "wrapped" }, parts, where));
}

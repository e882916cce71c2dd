// Which links pay and which do not.

import { get } from "./client.js";
import { card, h, note, show } from "./dom.js";
import { count, number } from "./words.js";

export function learnedPanel(path) {
  const body = h("div");
  const update = async () => show(body, await get(`${path}/explain`), explanation);
  return { element: card("What it has learned", body), update };
}

function explanation({ summary, pages, pays, does_not_pay }) {
  const isFlat = pages > 0 && !pays.length && !does_not_pay.length;
  return [
    note(summary, isFlat && " No kind of link stands out so far."),
    ...signals("These pay", pays),
    ...signals("These do not", does_not_pay),
  ];
}

const signals = (title, found) =>
  found.length
    ? [h("h3", {}, title), h("ul", { class: "items signals" }, found.slice(0, 4).map(signal))]
    : [];

const signal = ({ links, pages, goals, hubs }) =>
  h(
    "li",
    {},
    h(
      "span",
      { class: "what", title: links },
      links,
      note(hubs > 0 && `${number(hubs)} more linked to a goal`),
    ),
    h(
      "span",
      { class: "aside" },
      `${count(goals, "goal")} in ${number(pages)}`,
      h("progress", { value: goals, max: pages, "aria-label": "Share that were goals" }),
    ),
  );

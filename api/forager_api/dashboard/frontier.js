// The best of the frontier.

import { get } from "./client.js";
import { card, h, note, outboundLink, show, showList } from "./dom.js";
import { count, withoutScheme } from "./words.js";

const SHOWN = 6;

export function frontierPanel(path) {
  const about = note();
  const list = h("ol", { class: "items" });

  async function update(crawl) {
    const { items } = await get(`${path}/frontier?limit=${SHOWN}`);
    const size = crawl.frontier
      ? `${count(crawl.frontier, "URL")} in the frontier, the best first.`
      : "No URL is waiting.";
    show(about, size, String);
    showList(
      list,
      items,
      (item) => item.url,
      create,
      (row, item) => show(row.lastChild, item.priority.toFixed(2), String),
    );
  }
  return { element: card("Next to fetch", about, list), update };
}

const create = ({ url }) =>
  h(
    "li",
    {},
    h("span", { class: "what" }, outboundLink(url, withoutScheme(url))),
    h("span", { class: "aside", title: "Priority" }),
  );

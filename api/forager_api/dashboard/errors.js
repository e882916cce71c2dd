// Errors by cause. Opening one shows its first pages.

import { get } from "./client.js";
import { card, h, note, outboundLink, show, showList } from "./dom.js";
import { capital, isError, number, withoutScheme } from "./words.js";

const SHOWN = 5;
const CAUSES = {
  http_error: "HTTP error",
  robots_forbidden: "Forbidden by robots.txt",
  robots_unavailable: "robots.txt unavailable",
  out_of_scope: "Redirected out of scope",
  address_refused: "Address not public",
  blocked: "Blocked by a robot check",
  tls_failed: "TLS failed",
  judge_failed: "The function failed",
  unavailable: "Empty, or a notice in its place",
};

export function errorsPanel(path) {
  const none = note("None.");
  const list = h("ul", { class: "items errors" });
  const down = h("div");

  function create([outcome]) {
    const examples = h("ul");
    async function ontoggle() {
      const { items } = await get(`${path}/pages?outcome=${outcome}&limit=${SHOWN}`);
      show(examples, items, () => items.map(example));
    }
    const name = CAUSES[outcome] ?? capital(outcome.replaceAll("_", " "));
    return h(
      "li",
      {},
      h("details", { ontoggle }, h("summary", {}, name), examples),
      h("span", { class: "aside" }),
    );
  }

  function update(crawl) {
    const hosts = Object.entries(crawl.hosts_down);
    show(down, hosts, () => hosts.map(([host, cause]) => note(`Gave up on ${host}: ${cause}.`)));
    const causes = Object.entries(crawl.outcomes).filter(([outcome]) => isError(outcome));
    none.hidden = causes.length + hosts.length > 0;
    showList(
      list,
      causes,
      ([outcome]) => outcome,
      create,
      (row, [, pages]) => show(row.lastChild, pages, number),
    );
  }
  return { element: card("Errors", none, list, down), update };
}

const example = (page) =>
  h("li", {}, outboundLink(page.url, withoutScheme(page.url)), note(page.detail));

// The answer for each site of a list: found, not found, or why it could not be read.

import { card, h, note, outboundLink, show } from "./dom.js";
import { sentence } from "./form-errors.js";
import { listing } from "./listing.js";
import { picked } from "./reasons.js";
import { capital, count, isAboutSites, number, withoutScheme } from "./words.js";

// The server reads all the crawl's pages for each answer, so it rests this many times as long.
const REST = 20;
const STATUSES = {
  found: "Found",
  not_found: "Not found",
  unreadable: "Could not be read",
  unfinished: "Unfinished",
  skipped: "Skipped",
};

export function sitesPanel(path) {
  const about = note();
  const filter = h(
    "select",
    { "aria-label": "Sites to show", onchange: load },
    Object.entries({ "": "All", ...STATUSES }).map(([value, text]) => h("option", { value }, text)),
  );
  const sites = listing((site) => JSON.stringify(site), siteItem, "sites");
  const head = h("div", { class: "filtered" }, about, filter);
  const element = Object.assign(card("Sites", head, sites.elements), { hidden: true });
  let restsUntil = 0;

  async function update(crawl) {
    element.hidden = !isAboutSites(crawl);
    if (!element.hidden && (crawl.state !== "running" || Date.now() >= restsUntil)) await load();
  }

  async function load() {
    const began = Date.now();
    const { counts } = await sites.load(`${path}/sites`, filter.value ? { status: filter.value } : {});
    restsUntil = Date.now() + REST * (Date.now() - began);
    show(about, totals(counts), String);
  }

  return { element, update };
}

const totals = (counts) =>
  Object.entries(STATUSES)
    .filter(([status]) => counts[status])
    .map(([status, words]) => `${number(counts[status])} ${words.toLowerCase()}`)
    .join(", ") + ".";

function siteItem({ number: place, seed, site, status, url, title, pages, detail, columns, fields }) {
  const cells = Object.values(columns).filter(Boolean).join(" · ");
  return h(
    "li",
    {},
    h(
      "div",
      { class: "what" },
      h("strong", {}, seed ? withoutScheme(seed) : site || `Entry ${place}`),
      note(cells),
      url && picked(fields).map((line) => h("p", { class: "picked" }, line)),
      note(url ? outboundLink(url, title || withoutScheme(url)) : sentence(capital(detail))),
    ),
    h(
      "div",
      { class: "aside" },
      h("span", { class: `badge ${status}` }, STATUSES[status]),
      status !== "skipped" && h("p", {}, count(pages, "page")),
    ),
  );
}

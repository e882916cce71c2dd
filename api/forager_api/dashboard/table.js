// Records as a table: those of one page, and the newest of a crawl.

import { get } from "./client.js";
import { card, h, note, outboundLink, show } from "./dom.js";
import { count, hasFields, number } from "./words.js";

const GOALS = 25;
const ROWS = 200;
const COLUMNS = 30;

export const recordsOf = ({ fields = {}, records }) =>
  records ?? (Object.keys(fields).length ? [fields] : []);

// `linkOf` gives the link to the page of the record at an index.
export function recordTable(records, linkOf) {
  if (!records.length) return null;
  const shown = records.slice(0, ROWS);
  const names = [...new Set(shown.flatMap(Object.keys))].slice(0, COLUMNS);
  const heading = (name) => h("th", { scope: "col" }, name);
  const cell = (value) =>
    value?.length
      ? h("td", { dir: "auto" }, h("div", {}, [value].flat().join("\n")))
      : h("td", { class: "nothing" }, "(nothing)");
  const line = (record, at) =>
    h(
      "tr",
      {},
      names.map((name) => cell(Object.hasOwn(record, name) ? record[name] : null)),
      linkOf && h("td", {}, linkOf(at)),
    );
  return h(
    "div",
    { class: "records", tabindex: 0, role: "group", "aria-label": "Records" },
    h(
      "table",
      {},
      h("thead", {}, h("tr", {}, names.map(heading), linkOf && heading("From"))),
      h("tbody", {}, shown.map(line)),
    ),
  );
}

export const pageTable = (page) => [
  recordTable(recordsOf(page)),
  note(page.records?.length > ROWS && `The first ${ROWS} of ${number(page.records.length)}.`),
];

export function tablePanel(path) {
  const [about, holder] = [note(), h("div")];
  const element = Object.assign(card("Table", about, holder), { hidden: true });

  async function update(crawl) {
    element.hidden = !hasFields(crawl.spec);
    if (element.hidden) return;
    const { items, next_cursor } = await get(`${path}/goals?order=newest&limit=${GOALS}`);
    const all = items.flatMap((goal) => recordsOf(goal).map((record) => [record, goal]));
    const rows = all.slice(0, ROWS).map(([record, { url, title }]) => ({ record, url, title }));
    const isCut = next_cursor || all.length > ROWS;
    const size = count(rows.length, "row");
    const none = crawl.finished_at ? "No page has given a row." : "Rows appear here as they are found.";
    show(about, isCut ? `The newest ${size}. An export has them all.` : rows.length ? `${size}.` : none, String);
    const linkOf = (at) => outboundLink(rows[at].url, rows[at].title || "(no title)");
    const records = rows.map((row) => row.record);
    const { scrollLeft = 0, scrollTop = 0 } = holder.firstChild ?? {};
    show(holder, rows, () => recordTable(records, linkOf));
    holder.firstChild?.scrollTo(scrollLeft, scrollTop);
  }

  return { element, update };
}

// Shows the view that the address names.

import { crawlView } from "./crawl.js";
import { listView } from "./list.js";
import { newCrawlView } from "./new-crawl.js";

const main = document.querySelector("main");
let leaving = new AbortController();

function route() {
  leaving.abort();
  leaving = new AbortController();
  const [, section, id] = location.hash.match(/^#\/(crawls|new)(?:\/(\w+))?$/) ?? [];
  if (section === "new") main.replaceChildren(newCrawlView(id));
  else if (id) main.replaceChildren(crawlView(id, leaving.signal));
  else main.replaceChildren(listView(leaving.signal));
}

addEventListener("hashchange", () => {
  route();
  scrollTo(0, 0);
  main.querySelector("h1").focus({ preventScroll: true });
});
route();

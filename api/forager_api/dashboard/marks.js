// The pages of one crawl that the user has marked. New marks stay in this browser until it is refined.

import { h } from "./dom.js";
import { capital } from "./words.js";

const SIDES = ["right", "wrong"];

export function marksOf(id) {
  const key = `forager-marks-${id}`;
  const fresh = new Map(JSON.parse(localStorage.getItem(key)) ?? []);
  let earlier = new Map();
  const watchers = [];

  const sideOf = (url) => fresh.get(url) ?? earlier.get(url);
  const redraw = (button) => (button.ariaPressed = sideOf(button.dataset.url) === button.value);

  function changed() {
    if (fresh.size) localStorage.setItem(key, JSON.stringify([...fresh]));
    else localStorage.removeItem(key);
    document.querySelectorAll(".marks button").forEach(redraw);
    watchers.forEach((watcher) => watcher());
  }

  function toggle(url, side) {
    if (fresh.get(url) === side || earlier.get(url) === side) fresh.delete(url);
    else fresh.set(url, side);
    changed();
  }

  function buttons(url) {
    const both = SIDES.map((value) =>
      h("button", { value, "data-url": url, onclick: () => toggle(url, value) }, capital(value)),
    );
    both.forEach(redraw);
    return h("span", { class: "marks", role: "group", "aria-label": "Mark" }, both);
  }

  const urlsOn = (side) => [...fresh.keys()].filter((url) => fresh.get(url) === side);

  return {
    buttons,
    fresh: () => ({ right: urlsOn("right"), wrong: urlsOn("wrong") }),
    watch: (watcher) => (watchers.push(watcher), watcher()),
    clear: () => (fresh.clear(), changed()),
    inherit: (marks) =>
      (earlier = new Map(SIDES.flatMap((side) => (marks?.[side] ?? []).map((url) => [url, side])))),
  };
}

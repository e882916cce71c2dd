// The first items of one of the API's listings, with a button for more.

import { get } from "./client.js";
import { h, note, show, showList } from "./dom.js";
import { number } from "./words.js";

const FIRST = 10;
const MOST = 1000;

// `load` draws the listing at a path, with these parameters, and gives the API's answer.
export function listing(keyOf, create, kind = "") {
  const list = h("ol", { class: `items ${kind}` });
  const below = note();
  const more = h("button", { hidden: true, onclick: showMore }, "Show more");
  let limit = FIRST;
  let asked;

  async function load(path, parameters = {}) {
    asked = [path, parameters];
    const answer = await get(`${path}?${new URLSearchParams({ ...parameters, limit })}`);
    if (asked[1] !== parameters) return answer; // a later call has taken over
    showList(list, answer.items, keyOf, create);
    more.hidden = !answer.next_cursor || limit === MOST;
    const isCut = answer.next_cursor && more.hidden;
    show(below, isCut ? `These are ${number(MOST)}. An export has them all.` : "", String);
    return answer;
  }

  function showMore() {
    limit = Math.min(5 * limit, MOST);
    load(...asked);
  }

  return { elements: [list, below, more], load };
}

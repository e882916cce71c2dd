// Saved HTML pages, which a field of examples holds beside the URLs that are typed into it.

import { h } from "./dom.js";
import { count } from "./words.js";

// `control.saved` is the list of examples. Setting it shows how many they are.
export function savedPages(control, label) {
  let examples = [];
  const name = `Saved pages: ${label}`;
  const picker = h("input", {
    type: "file",
    multiple: true,
    accept: ".html,.htm,.xhtml",
    "aria-label": name,
    onchange,
  });
  const clear = h("button", { type: "button", hidden: true, onclick: () => set([]) });

  function set(list) {
    examples = list;
    clear.hidden = !list.length;
    clear.textContent = `Remove ${count(list.length, "saved page")}`;
    picker.value = "";
  }

  async function onchange() {
    const added = await Promise.all([...picker.files].map(decode));
    set([...examples, ...added.map((html) => ({ html }))]);
  }

  Object.defineProperty(control, "saved", { get: () => examples, set });
  return h("span", { class: "buttons" }, picker, clear);
}

// By its byte-order mark or its <meta>, or else as UTF-8 if it is valid as that.
async function decode(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const western = new TextDecoder("windows-1252").decode(bytes);
  const marked = { ÿþ: "utf-16le", þÿ: "utf-16be", "ï»": "utf-8" }[western.slice(0, 2)];
  const declared = western.slice(0, 4096).match(/<meta[^>]+charset=["']?([\w-]+)/i)?.[1];
  try {
    return new TextDecoder(marked ?? declared ?? "utf-8", { fatal: true }).decode(bytes);
  } catch {
    return western;
  }
}

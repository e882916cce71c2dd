// Building elements. A string only ever becomes a text node or an attribute, never markup.

const SVG = "http://www.w3.org/2000/svg";

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.replace(/^on/, ""), value);
    else if (value !== false && value != null)
      element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...present(children));
  return element;
}

const present = (children) => children.flat(2).filter((child) => child !== false && child != null);

export const h = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS(SVG, tag), attributes, children);

export function outboundLink(url, text = url) {
  const href = /^https?:\/\//.test(url) && url;
  return h("a", { href, target: "_blank", rel: "noopener noreferrer", title: url }, text);
}

const shown = new WeakMap();

// Redraw `element` only if `data` has changed, so that polling disturbs no focus or selection.
export function show(element, data, draw) {
  const json = JSON.stringify(data);
  if (shown.get(element) === json) return;
  shown.set(element, json);
  element.replaceChildren(...present([draw(data)]));
}

const keys = new WeakMap();

// Give `list` one child for each item. A child that stays is left in place.
export function showList(list, items, keyOf, create, update = () => {}) {
  const wanted = new Set(items.map(keyOf));
  const kept = new Map();
  for (const child of [...list.children]) {
    if (wanted.has(keys.get(child))) kept.set(keys.get(child), child);
    else child.remove();
  }
  items.forEach((item, index) => {
    const child = kept.get(keyOf(item)) ?? create(item);
    keys.set(child, keyOf(item));
    update(child, item);
    if (list.children[index] !== child) list.insertBefore(child, list.children[index] ?? null);
  });
}

export const card = (title, ...children) =>
  h("section", { class: "card", "aria-label": title }, h("h2", {}, title), ...children);

export const note = (...children) => h("p", { class: "note" }, ...children);

export function modal(attributes, ...children) {
  const dialog = h("dialog", { ...attributes, onclose: () => dialog.remove() }, ...children);
  document.querySelector("main").append(dialog);
  dialog.showModal();
  return dialog;
}

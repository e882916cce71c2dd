// The page as HTML, with its open shadow roots in place. It runs in an isolated world.

const snapshots = (() => {
  const UNSEEN = new Set(["script", "style", "noscript", "template"]);
  const KEPT_BY_MORE = 0.8; // the share of a page's text that stays when it shows more
  const KEPT_BY_NEXT_PAGE = 0.98; // likewise when its address changes, as menus stay anyway
  const GROWTH = 1.2;

  const links = new Map(); // all that have been seen, since a long list drops its first rows
  let kept = null;
  let hasLeft = false;
  let linksTaken = 0;

  function shownChildren(node) {
    if (node.shadowRoot) return node.shadowRoot.childNodes;
    const assigned = node instanceof HTMLSlotElement ? node.assignedNodes() : [];
    return assigned.length ? assigned : node.childNodes;
  }

  // Each node that is shown, in order. Not by recursion: a page can nest deeper than the stack.
  function* shown() {
    const stack = document.body ? [document.body] : [];
    while (stack.length) {
      const node = stack.pop();
      if (UNSEEN.has(node.localName)) continue;
      yield node;
      const children = shownChildren(node);
      for (let place = children.length - 1; place >= 0; place--) stack.push(children[place]);
    }
  }

  // Its pieces of text. It also notes the links.
  function texts() {
    const found = [];
    for (const node of shown()) {
      if (node instanceof Text && node.data.trim()) found.push(node);
      else if (node instanceof HTMLAnchorElement && node.href && !links.has(node.href))
        links.set(node.href, node.textContent);
    }
    return found;
  }

  const lengthOf = (strings) => strings.reduce((sum, text) => sum + text.length, 0);
  const trimmed = (nodes) => nodes.map((node) => node.data.trim());
  const textLength = () => lengthOf(trimmed(texts()));

  // In a document of its own, where no script or custom element runs.
  function copy() {
    const inert = document.implementation.createHTMLDocument();
    const root = inert.importNode(document.documentElement ?? inert.documentElement, false);
    const hrefs = new Set();
    const stack = document.documentElement ? [[document.documentElement, root]] : [];
    while (stack.length) {
      const [node, twin] = stack.pop();
      if (node instanceof HTMLAnchorElement && node.href) {
        hrefs.add(node.href);
        // Its query is in the page's encoding, and the copy will be in UTF-8.
        if (document.characterSet !== "UTF-8") twin.setAttribute("href", node.href);
      }
      for (const child of shownChildren(node)) {
        if (child instanceof Text) twin.append(child.data);
        else if (child instanceof Element && child.localName !== "noscript") {
          const isWhole = child.localName === "template";
          stack.push([child, twin.appendChild(inert.importNode(child, isWhole))]);
        }
      }
    }
    return { root, hrefs };
  }

  const place = () => location.pathname + location.hash.replace(/^#[^/!].*|\?.*/, "");

  // Keep the page as it is now, unless it has lost what it had. Says whether anything is new.
  function take() {
    if (hasLeft) return false;
    const nodes = texts();
    const length = lengthOf(trimmed(nodes));
    const isLonger = !kept || length > kept.length;
    const hasNewLinks = links.size > linksTaken;
    linksTaken = links.size;
    if (kept) {
      const present = new Set(trimmed(nodes));
      const stays = lengthOf(kept.texts.filter((text) => present.has(text)));
      const share = (stays + 1) / (lengthOf(kept.texts) + 1);
      hasLeft = place() !== kept.place && share < KEPT_BY_NEXT_PAGE;
      if (hasLeft) links.set(location.href, "");
      if (hasLeft || (share < KEPT_BY_MORE && length < GROWTH * kept.length)) return hasNewLinks;
    }
    const isLabel = (node) => node.parentElement?.closest("button,[role=button],a");
    kept = {
      ...copy(),
      length,
      texts: trimmed(nodes.filter((node) => !isLabel(node))),
      url: kept?.url ?? location.href,
      place: place(),
      base: document.baseURI,
    };
    return isLonger || hasNewLinks;
  }

  // A hash router has no fragment left for a section, so it may name one in a parameter.
  function dropSectionParameters(root) {
    const routed = [...root.querySelectorAll("a[href*='#/'],a[href*='#!']")];
    const split = (link) => link.getAttribute("href").match(/^([^#]*#[^?]*)\??(.*)$/s);
    const names = new Set();
    for (const link of routed) {
      const heading = link.closest("h1,h2,h3,h4,h5,h6");
      for (const [name, value] of new URLSearchParams(split(link)[2]))
        if (heading && value === heading.id && isNaN(value)) names.add(name);
    }
    for (const link of names.size ? routed : []) {
      const [, start, query] = split(link);
      const rest = query.split("&").filter((pair) => pair && !names.has(pair.split("=")[0]));
      link.setAttribute("href", rest.length ? `${start}?${rest.join("&")}` : start);
    }
  }

  // The HTML, the address and the length of the text. Null if the HTML is longer than `most`.
  function result(requested, most) {
    const { root, hrefs, base } = kept;
    const make = (tag, properties) =>
      Object.assign(root.ownerDocument.createElement(tag), properties);
    const gone = [...links].filter(([href]) => !hrefs.has(href));
    if (gone.length) {
      const list = (root.querySelector("body") ?? root).appendChild(make("nav", { hidden: true }));
      for (const [href, textContent] of gone) list.append(make("a", { href, textContent }), " ");
    }
    dropSectionParameters(root);
    const head = root.querySelector("head") ?? root;
    if (base.split("#")[0] !== requested.split("#")[0]) head.prepend(make("base", { href: base }));
    for (const meta of root.querySelectorAll("meta[charset],meta[http-equiv=content-type i]"))
      meta.remove();
    head.prepend(make("meta"));
    head.firstChild.setAttribute("charset", "utf-8");
    const html = `<!doctype html>${root.outerHTML}`;
    return html.length > most ? null : [html.toWellFormed(), kept.url, kept.length];
  }

  return { shown, texts, textLength, take, result, hasLeft: () => hasLeft };
})();

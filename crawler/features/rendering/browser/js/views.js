// The page as it is shown at one moment, with its shadow roots in place.

const views = (() => {
  const UNSEEN = new Set(["script", "style", "noscript", "template"]);
  const LOADING =
    /^((loading|please wait)( [^.…]{1,30})?)?\s*(…|\.\.\.)$|^(loading|please wait)$/i;

  function shownChildren(node) {
    if (node.shadowRoot) return node.shadowRoot.childNodes;
    const assigned = node instanceof HTMLSlotElement ? node.assignedNodes() : [];
    return assigned.length ? assigned : node.childNodes;
  }

  // Each node that is shown, in order. Not by recursion: a page can nest deeper than the stack.
  function* shown(body = document.body) {
    const stack = body ? [body] : [];
    while (stack.length) {
      const node = stack.pop();
      if (UNSEEN.has(node.localName)) continue;
      yield node;
      const children = shownChildren(node);
      for (let place = children.length - 1; place >= 0; place--) stack.push(children[place]);
    }
  }

  const isText = (node) => node instanceof Text && node.data.trim() !== "";
  const texts = (body) => [...shown(body)].filter(isText).map((node) => node.data.trim());

  // Where an element is in the content, which stays the same when that is scrolled.
  function boxOf(node, scrolled) {
    let box = node.getBoundingClientRect();
    if (!box.height && node.firstChild) {
      const range = new Range();
      range.selectNodeContents(node);
      box = range.getBoundingClientRect();
    }
    return { top: box.top + scrolled, left: box.left, width: box.width, height: box.height };
  }

  // A copy in a document of its own, where no script or custom element runs. `twins` has each
  // element's copy. If it `measures`, `places` has each copy's element and box.
  function take({ measures }) {
    const inert = document.implementation.createHTMLDocument();
    const root = inert.importNode(document.documentElement ?? inert.documentElement, false);
    const [twins, places] = [new Map(), new Map()];
    const stack = document.documentElement ? [[document.documentElement, root, scrollY]] : [];
    while (stack.length) {
      const [node, twin, scrolled] = stack.pop();
      // A link's query is in the page's encoding, and the copy will be in UTF-8.
      if (node instanceof HTMLAnchorElement && node.href && document.characterSet !== "UTF-8")
        twin.setAttribute("href", node.href);
      const scrollTop = measures && node !== document.scrollingElement ? node.scrollTop : 0;
      twins.set(node, twin);
      if (measures) places.set(twin, { node, scrollTop, ...boxOf(node, scrolled) });
      for (const child of shownChildren(node)) {
        if (child instanceof Text) twin.append(child.data);
        else if (child instanceof Element && child.localName !== "noscript") {
          const copy = inert.importNode(child, child.localName === "template");
          stack.push([child, twin.appendChild(copy), scrolled + scrollTop]);
        }
      }
    }
    return { root, body: twins.get(document.body) ?? null, twins, places };
  }

  const isLoading = (text) => LOADING.test(text);
  const isSeen = (node) => !UNSEEN.has(node.localName);
  return { shown, texts, take, isText, isSeen, isLoading };
})();

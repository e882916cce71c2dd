// The page as HTML, and what is known to be missing from it.

const snapshots = (() => {
  const KEPT_BY_MORE = 0.8; // the share of a page's text that stays when it shows more
  const KEPT_BY_NEXT_PAGE = 0.98; // likewise when its address changes, as menus stay anyway
  const GROWTH = 1.2;
  const LEAST_LOST_TEXTS = 3; // fewer may be a counter or a label, unless they are long
  const LEAST_LOST_LENGTH = 80;

  const links = new Map(); // all that have been seen, since a long list drops its first rows
  let kept = null;
  let hasLeft = false;
  let hasRefusedText = false;
  let linksTaken = 0;

  // Its pieces of text. It also notes the links.
  function texts() {
    const found = [];
    for (const node of views.shown()) {
      if (views.isText(node)) found.push(node);
      else if (node instanceof HTMLAnchorElement && node.href && !links.has(node.href))
        links.set(node.href, node.textContent);
    }
    return found;
  }

  const lengthOf = (strings) => strings.reduce((sum, text) => sum + text.length, 0);
  const trimmed = (nodes) => nodes.map((node) => node.data.trim());
  const textLength = () => lengthOf(trimmed(texts()));

  const place = () => location.pathname + location.hash.replace(/^#[^/!].*|\?.*/, "");

  // Keep the page as it is now, unless it has lost what it had. Says whether anything is new.
  function take({ isClicked } = {}) {
    if (hasLeft) return false;
    texts();
    lists.look();
    const view = views.take({ measures: false });
    lists.restore(view);
    const nodes = [...views.shown(view.body)].filter(views.isText);
    const isLabel = (node) => node.parentElement.closest("button,[role=button],a");
    const prose = trimmed(nodes.filter((node) => !isLabel(node)));
    const length = lengthOf(trimmed(nodes));
    const isLonger = !kept || length > kept.length;
    const hasNewLinks = links.size > linksTaken;
    linksTaken = links.size;
    if (kept) {
      const [present, past] = [new Set(trimmed(nodes)), new Set(kept.texts)];
      const stays = lengthOf(kept.texts.filter((text) => present.has(text)));
      const share = (stays + 1) / (lengthOf(kept.texts) + 1);
      hasLeft = place() !== kept.place && share < KEPT_BY_NEXT_PAGE;
      if (hasLeft) {
        links.set(location.href, "");
        return hasNewLinks;
      }
      if (share < KEPT_BY_MORE && length < GROWTH * kept.length) {
        hasRefusedText ||= prose.some((text) => isWords(text) && !past.has(text));
        return hasNewLinks;
      }
      if (isClicked) lists.vanished.push(kept.texts.filter((text) => !present.has(text)));
    }
    const anchors = [...view.twins.keys()].filter((node) => node instanceof HTMLAnchorElement);
    kept = {
      root: view.root,
      body: view.body,
      hrefs: new Set(anchors.map((anchor) => anchor.href)),
      length,
      texts: prose,
      url: kept?.url ?? location.href,
      place: place(),
      base: document.baseURI,
    };
    return isLonger || hasNewLinks;
  }

  const isWords = (text) => /\p{L}/u.test(text) && !views.isLoading(text);

  // The bare word may be a heading or a term, and a manual may quote the whole phrase.
  function saysLoading() {
    const isPhrase = (text) => views.isLoading(text) && /^please|^\p{L}.*[.…]$/iu.test(text);
    const says = (node) => isPhrase(node.data.trim()) && !node.parentElement?.closest("pre,code,a");
    const isVisible = (element) =>
      element?.checkVisibility({ opacityProperty: true, visibilityProperty: true }) &&
      element.getBoundingClientRect().width > 1;
    return texts().some((node) => says(node) && isVisible(node.parentElement));
  }

  // Says whether a list or a table tells screen readers of more rows than it has.
  function lacksDeclaredRows() {
    const isShort = (count, rows) => Number(count) > rows.length + 1;
    const grids = [...kept.root.querySelectorAll("[aria-rowcount]")];
    const items = [...kept.root.querySelectorAll("[aria-setsize]")];
    return (
      grids.some((grid) => isShort(grid.ariaRowCount, grid.querySelectorAll("tr,[role=row]"))) ||
      items.some((item) => isShort(item.ariaSetSize, items))
    );
  }

  function losses() {
    const present = new Set(views.texts(kept.body));
    const isLoss = (gone) => {
      const lost = gone.filter((text) => isWords(text) && !present.has(text));
      return lost.length >= LEAST_LOST_TEXTS || lengthOf(lost) >= LEAST_LOST_LENGTH;
    };
    const found = [];
    if (lists.isUnfinished() || lacksDeclaredRows())
      found.push("it shows a list a few rows at a time, and not all of them were read");
    else if (hasRefusedText || (!hasLeft && lists.vanished.some(isLoss)))
      found.push("a scroll or a click has replaced some of its text, and only one state was kept");
    if (!hasLeft && saysLoading()) found.push("it still says that it is loading");
    return found;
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

  // The HTML, the address, the length of the text and the losses. Null past `most` characters.
  function result(requested, most) {
    const { root, hrefs, base } = kept;
    const lost = losses();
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
    return html.length > most ? null : [html.toWellFormed(), kept.url, kept.length, lost];
  }

  return { texts, textLength, saysLoading, take, result, hasLeft: () => hasLeft };
})();

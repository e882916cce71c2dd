// Waiting for a page, and the two things that are done to it.

const actions = (() => {
  const STILL_MS = 50;
  const RESTLESS_MS = 400; // for a text that changes without growing
  const GROWING_MS = 5000;
  const SHELL_MS = 1500;
  const MAX_STEPS = 20;
  const MAX_PANES = 3;
  const LEAST_PANE_HEIGHT = 150;

  const PLACEHOLDER = /^(loading|please wait|.{0,20}(…|\.\.\.))$/i;
  const NOUNS = "results|items|posts|articles|products|stories|news|entries|reviews|comments|jobs";
  const MORE = new RegExp(
    `^(${[
      String.raw`(load|show|view|see) (\d+ )?(more|older|earlier)( \p{L}+){0,2}`,
      String.raw`load (the )?next( \d+)?( \p{L}+)?`,
      `(more|older) (${NOUNS})`,
      String.raw`(mehr|weitere)( \p{L}+)? (laden|anzeigen)`,
      String.raw`(charger|afficher|voir) (plus|davantage)( d\p{L}* \p{L}+)?`,
      String.raw`(cargar|mostrar|ver|carregar) (más|mais)( \p{L}+)?`,
      String.raw`(carica|mostra) altr[oie]( \p{L}+)?`,
      "meer (laden|tonen)|(laad|toon) meer|(visa|ladda) (fler|mer)|(pokaż|załaduj) więcej",
      "(показать|загрузить) (ещё|еще|больше)",
      "加载更多|查看更多|載入更多|もっと見る|さらに表示|더 ?보기",
    ].join("|")})( \\d+)*$`,
    "u",
  );

  const spent = new WeakSet();
  const startsAtEnd = new WeakMap(); // for each pane. A chat does, and has its older lines above
  let lastButton = null;

  const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const frame = () => Promise.race([new Promise(requestAnimationFrame), sleep(200)]);
  const idle = () => new Promise((resolve) => requestIdleCallback(resolve, { timeout: 1000 }));

  // Until the text has stood still for a moment.
  async function rest() {
    const began = performance.now();
    let [last, most, changedAt, grownAt] = [-1, -1, began, began];
    for (let now = began; now - began < GROWING_MS && now - grownAt < RESTLESS_MS;) {
      await frame();
      await idle();
      const length = snapshots.textLength();
      now = performance.now();
      if (length !== last) [last, changedAt] = [length, now];
      if (length > most) [most, grownAt] = [length, now];
      if (now - changedAt >= STILL_MS) break;
    }
  }

  // An empty shell may be at work unseen, in a worker or a database. Says whether it was empty.
  async function fill(length) {
    const before = snapshots.textLength();
    const isPlaceholder = (node) => PLACEHOLDER.test(node.data.trim());
    if (before > length && !snapshots.texts().some(isPlaceholder)) return false;
    for (let waited = 0; waited < SHELL_MS && snapshots.textLength() === before; waited += STILL_MS)
      await sleep(STILL_MS);
    return true;
  }

  const isWaiting = (shellLength) =>
    (shellLength !== null && snapshots.textLength() <= shellLength) || snapshots.saysLoading();

  const distanceOf = (pane) => pane.scrollHeight - pane.clientHeight - pane.scrollTop;

  // The page and its largest panes, and then all others that a reader could scroll.
  function panes() {
    const overflows = (node) =>
      node.scrollHeight > node.clientHeight + 1 || node.scrollWidth > node.clientWidth + 1;
    const scrolls = (node) =>
      node instanceof Element &&
      node.clientHeight &&
      overflows(node) &&
      /auto|scroll/.test(getComputedStyle(node).overflow);
    const area = (node) => node.clientWidth * node.clientHeight;
    const found = [...views.shown()].filter(scrolls).sort((a, b) => area(b) - area(a));
    const isTall = (node) =>
      node.clientHeight >= LEAST_PANE_HEIGHT && node.scrollHeight > node.clientHeight + 1;
    const large = found.filter(isTall).slice(0, MAX_PANES);
    const page = document.scrollingElement ? [document.scrollingElement] : [];
    return [[...page, ...large], found.filter((node) => !large.includes(node))];
  }

  // To the end, a screen at a time, since some parts load only when they come into view. It stops
  // where it finds a virtual list.
  async function scrollThrough(pane) {
    if (!startsAtEnd.has(pane)) startsAtEnd.set(pane, pane.scrollTop > 0 && distanceOf(pane) < 2);
    const distance = startsAtEnd.get(pane) ? -pane.scrollTop : distanceOf(pane);
    const steps = Math.min(Math.ceil(Math.abs(distance) / (pane.clientHeight || 1)), MAX_STEPS);
    for (let step = 0; step < steps; step++) {
      pane.scrollBy({
        top: Math.sign(distance) * Math.ceil(Math.abs(distance) / steps),
        behavior: "instant",
      });
      await frame();
      snapshots.texts(); // for its links, which may be gone by the next step
      if (lists.look() && lists.reopen(pane)) return;
    }
  }

  async function scroll() {
    if (snapshots.hasLeft()) return false;
    const [large, others] = panes();
    if (others.length || large.some((pane) => pane.scrollHeight > pane.clientHeight)) lists.watch();
    for (const pane of large) if (!lists.reopen(pane)) await scrollThrough(pane);
    for (const pane of others.filter((each) => !lists.reopen(each)))
      pane.scrollTo({ top: pane.scrollHeight, left: pane.scrollWidth, behavior: "instant" });
    // A first batch that fits the screen cannot be scrolled.
    if (!scrollY) document.dispatchEvent(new Event("scroll", { bubbles: true }));
    return true;
  }

  function isButton(node) {
    if (node instanceof HTMLButtonElement || node instanceof HTMLInputElement)
      return !node.disabled && (node.type === "button" || (node.type === "submit" && !node.form));
    if (node instanceof HTMLAnchorElement)
      return /^(#?|#!|javascript:.*)$/s.test(node.getAttribute("href") ?? "");
    return node instanceof HTMLElement && node.role === "button";
  }

  function asksForMore(node) {
    const label = node.textContent.trim() || node.value || node.ariaLabel || "";
    const words = label.toLowerCase().match(/[\p{L}\d]+/gu) ?? [];
    return words.length < 10 && MORE.test(words.join(" ")) && node.checkVisibility();
  }

  function loadMore() {
    if (snapshots.hasLeft()) return false;
    lastButton = [...views.shown()].find(
      (node) => isButton(node) && !spent.has(node) && asksForMore(node),
    );
    lastButton?.click();
    return Boolean(lastButton);
  }

  const giveUpButton = () => void spent.add(lastButton);
  return { rest, fill, isWaiting, scroll, walk: lists.walk, loadMore, giveUpButton };
})();

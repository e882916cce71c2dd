// Finds the virtual lists of a page as it is scrolled, walks through each, and puts all their rows
// into the page's copy. It also notes the text that scrolling takes away.

const lists = (() => {
  const STRIDE = 0.6; // of a screen
  const LEAST_STRIDE = 10;

  const all = [];
  const vanished = []; // for each change, the texts that it took away
  let [first, last] = [null, null]; // the views at the start of a scroll, and at the latest change
  let batches = 0;

  const without = (rows, others) => {
    const texts = new Set(others.map((row) => row.text));
    return rows.filter((row) => !texts.has(row.text));
  };

  // Says whether rows have gone from one place and others have come in another.
  function hasMovedOn(before, after) {
    const shift = Rows.shift(before, after, 0);
    const gone = without(before, after).map((row) => ({ ...row, top: row.top + shift }));
    const fresh = without(after, before);
    const apart = (rows, others) => rows.filter((a) => !others.some((b) => Rows.overlap(a, b)));
    const lost = apart(gone, fresh);
    if (!lost.length || !apart(fresh, gone).length) return false;
    // One alone may be the box that the rows are in.
    const [{ twin, top, height }] = lost;
    const isAlike = (row) =>
      row.twin.localName === twin.localName && Math.abs(row.height - height) < height / 2;
    return lost.some((row) => row.top !== top) || before.filter(isAlike).length > 2;
  }

  // Each element whose rows have moved on, as its copies in both views.
  function* movedBetween(before, after) {
    const stack = before.body && after.body ? [[before.body, after.body]] : [];
    while (stack.length) {
      const pair = stack.pop();
      const [old, now] = [Rows.of(pair[0], before), Rows.of(pair[1], after)];
      if (hasMovedOn(old, now)) {
        yield pair;
        continue;
      }
      const fresh = without(now, old);
      for (const [place, row] of without(old, now).entries()) {
        const same = fresh.find((each) => each.node === row.node) ?? fresh[place];
        if (same) stack.push([row.twin, same.twin]);
      }
    }
  }

  const namesakes = (parent, tag) =>
    [...parent.children].filter((child) => child.localName === tag && Rows.textOf(child));

  // The way up from a copy to the body, since the element itself may be replaced as well.
  function pathOf(twin, view) {
    const path = [];
    for (let each = twin; each.parentElement; each = each.parentElement) {
      const place = namesakes(each.parentElement, each.localName).indexOf(each);
      path.push({ ...view.places.get(each), tag: each.localName, place });
    }
    return path;
  }

  function copyOf({ path }, view) {
    const kept = path.findIndex((step) => view.twins.has(step.node));
    const down = (parent, step) => parent && namesakes(parent, step.tag)[step.place];
    return path.slice(0, kept).reduceRight(down, view.twins.get(path[kept]?.node));
  }

  function discover(before, view) {
    for (const [old, now] of movedBetween(before, view)) {
      const isKnown = (list) =>
        copyOf(list, view)?.contains(now) || now.contains(copyOf(list, view) ?? null);
      if (all.some(isKnown)) continue;
      const path = pathOf(now, view);
      const scrolled = [...path, ...pathOf(old, before)].find((step) => step.scrollTop);
      const pane = scrolled?.node ?? document.scrollingElement;
      const list = { path, pane, rows: new Rows(), extent: pane.scrollHeight, isOpen: true };
      list.rows.add(Rows.of(old, before));
      all.push(list);
    }
  }

  // Starts a scroll.
  function watch() {
    look();
    first = last ??= { ...views.take({ measures: true }), texts: views.texts() };
  }

  // Takes in what has changed. Says whether there is a list to walk through.
  function look() {
    if (!last) return false;
    const texts = views.texts();
    if (all.length || texts.join("\n") !== last.texts.join("\n")) {
      const view = { ...views.take({ measures: true }), texts };
      for (const before of new Set([last, first])) discover(before, view);
      for (const list of all) {
        const twin = copyOf(list, view);
        list.rows.add(twin ? Rows.of(twin, view) : []);
      }
      const [present, past] = [new Set(texts), new Set(first.texts)];
      if (texts.some((text) => !past.has(text)))
        vanished.push(last.texts.filter((text) => !present.has(text)));
      last = view;
    }
    return all.some((list) => list.isOpen);
  }

  function moveTo({ pane }, top) {
    const from = pane.scrollTop;
    pane.scrollTo({ top, behavior: "instant" });
    return pane.scrollTop !== from;
  }

  // Scrolls a list one step on, or half a step back if that has passed over rows.
  function step(list) {
    const { pane, rows } = list;
    const longest = STRIDE * pane.clientHeight;
    if (!list.stride) {
      list.stride = longest;
      moveTo(list, -pane.scrollHeight);
      return true;
    }
    if (list.safe && !rows.follow(list.safe.shown)) {
      list.stride /= 2;
      if (list.stride >= LEAST_STRIDE)
        return moveTo(list, list.safe.top + list.stride) || step(list);
      [list.hasGap, list.stride] = [true, longest];
    }
    const isNew = rows.shown.some((row) => !list.safe?.shown.includes(row));
    if (!isNew) list.stride = Math.min(2 * list.stride, longest);
    list.safe = {
      top: pane.scrollTop,
      shown: rows.shown.length ? rows.shown : (list.safe?.shown ?? []),
    };
    return moveTo(list, pane.scrollTop + list.stride);
  }

  // Takes a step in the first list that is open, as long as it has loaded fewer than `most` further
  // batches. Says whether it has.
  function walk(most) {
    look();
    for (const list of all.filter((each) => each.isOpen)) {
      const { pane } = list;
      if (
        pane.scrollTop + pane.clientHeight >= list.extent &&
        pane.scrollHeight > list.extent + 1
      ) {
        if (batches >= most) return false;
        [batches, list.extent] = [batches + 1, pane.scrollHeight];
      }
      if (step(list)) return true;
      list.isOpen = false;
      const twin = copyOf(list, last);
      const isOnlyChild = twin?.textContent && twin.textContent === twin.parentElement.textContent;
      const boxes = isOnlyChild ? [twin, twin.parentElement] : [twin];
      list.isCut = !twin || boxes.some((box) => list.rows.leaveRoomIn(last.places.get(box)));
    }
    return false;
  }

  // Says whether a pane is a list's, which is then walked on in case it has grown.
  function reopen(pane) {
    const own = all.filter((list) => list.pane === pane);
    for (const list of own) list.isOpen = true;
    return own.length > 0;
  }

  // Puts all the rows of each list into a view, in place of those that it has.
  function restore(view) {
    for (const [list, twin] of all.map((each) => [each, copyOf(each, view)])) {
      if (!twin) continue;
      const isRow = (child) => views.isSeen(child) && Rows.textOf(child);
      for (const child of [...twin.children].filter(isRow)) child.remove();
      for (const row of list.rows.all) twin.append(row.twin.cloneNode(true), "\n");
    }
  }

  function takeBatches() {
    const taken = batches;
    batches = 0;
    return taken;
  }

  const isUnfinished = () => all.some((list) => list.isOpen || list.hasGap || list.isCut);
  return { watch, look, walk, reopen, restore, takeBatches, isUnfinished, vanished };
})();

// The rows of one virtual list, which has only those near the screen in the page at any time.
// A row is known by its place in the content, since nodes are recycled and texts can be the same.

class Rows {
  all = [];
  shown = []; // those of the last view, from the top
  #shift = 0; // how far the list has moved, as when it drops its first rows and leaves no room
  #gap = 0; // the widest that has been seen between two rows

  // The children of a copy that have something to show, in the order of the markup.
  static of(parent, view) {
    return [...parent.children]
      .filter(views.isSeen)
      .map((twin) => ({ twin, text: Rows.textOf(twin), ...view.places.get(twin) }))
      .filter((row) => row.text && row.height && !views.isLoading(row.text));
  }

  static textOf(twin) {
    return twin.textContent.trim() || (twin.querySelector("img")?.getAttribute("src") ?? "");
  }

  static overlap(a, b) {
    const shared = (start, size) =>
      Math.min(a[start] + a[size], b[start] + b[size]) - Math.max(a[start], b[start]) >=
      Math.min(a[size], b[size]) / 2;
    return shared("top", "height") && shared("left", "width");
  }

  // By how much the rows that are in both have moved, or `usual` if there is no sign of another.
  static shift(before, after, usual) {
    const byText = Map.groupBy(before, (row) => row.text);
    const moves = after.flatMap((row) =>
      (byText.get(row.text) ?? []).map((old) => Math.round(row.top - old.top)),
    );
    const votes = Map.groupBy(moves, (move) => (Math.abs(move - usual) <= 2 ? usual : move));
    if (votes.get(usual)?.length > 1) return usual;
    const [most] = [...votes.values()].sort((a, b) => b.length - a.length);
    return most?.length > 1 ? most[0] : usual;
  }

  add(found) {
    this.#shift = Rows.shift(this.shown, found, this.#shift);
    const rows = found.map((row) => ({ ...row, top: row.top - this.#shift }));
    const [last, taken] = [this.shown, new Set()];
    const match = (isSame) => {
      for (const row of rows.filter((each) => !each.known)) {
        row.known = this.all.find((old) => !taken.has(old) && isSame(old, row));
        taken.add(row.known);
      }
    };
    match((old, row) => old.text === row.text && Rows.overlap(old, row));
    // A heading or a last line may keep to the screen, or be pushed down.
    const isEdge = (row) => row === rows[0] || row === rows.at(-1);
    const isKept = (old, row) => old.node === row.node && old.text === row.text;
    match((old, row) => isKept(old, row) && isEdge(row) && last.includes(old));
    if (rows[0]?.known) rows[0].top = rows[0].known.top;
    match(Rows.overlap);
    this.shown = rows.map(({ known, ...row }) => (known ? Object.assign(known, row) : row));
    this.all.push(...this.shown.filter((row) => !taken.has(row)));
    for (const each of [this.all, this.shown])
      each.sort((a, b) => (Math.abs(a.top - b.top) > 2 ? a.top - b.top : a.left - b.left));
    const gaps = this.shown.slice(1).map((row, place) => Rows.#between(this.shown[place], row));
    const inner = gaps.length > 2 ? gaps.slice(1, -1) : gaps.sort((a, b) => a - b).slice(0, 1);
    this.#gap = Math.max(this.#gap, ...inner);
  }

  // Says whether those that are shown go on from `earlier` ones, with no room for a row between.
  follow(earlier) {
    const fresh = this.shown.filter((row) => !earlier.includes(row));
    if (!fresh.length || !earlier.length || this.shown.length - fresh.length > 2) return true;
    const isNext = (row) => Rows.#between(row, fresh[0]) <= this.#gap + fresh[0].height / 2;
    return earlier.some((row) => row.top <= fresh[0].top + 2 && isNext(row));
  }

  // Says whether a box has room for several more rows below the last. Of a list that moves, no
  // box tells that.
  leaveRoomIn(box) {
    const last = this.all.at(-1);
    const room = box.top + box.height - last.top - last.height;
    return !this.#shift && room > 3 * (last.height + this.#gap);
  }

  static #between = (upper, lower) => lower.top - upper.top - upper.height;
}

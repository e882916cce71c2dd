// A spec's seeds or targets as text to edit: a row on each line, with tabs between its cells.
// `choice` tells the server how to read that text back.

export function seedsText({ seeds, seed_columns, skipped_seeds }) {
  const used = seeds.map((value, at) => ({ value, columns: seed_columns[at] ?? {} }));
  const rows = inListOrder(used, skipped_seeds);
  const names = [...new Set(rows.flatMap((row) => Object.keys(row.columns)))];
  const cells = rows.map((row) => [row.value, ...names.map((name) => row.columns[name] ?? "")]);
  if (!names.length) return { text: tabbed(cells), choice: { header: 0 } };
  return { text: tabbed([["Seed URL", ...names], ...cells]), choice: { header: 1, column: "A" } };
}

export function targetsText({ targets, skipped_targets }) {
  const used = targets.map((each) => ({ value: each.name, columns: [each.description] }));
  const cells = inListOrder(used, skipped_targets).map((row) => [
    row.value,
    ...Object.values(row.columns).filter(Boolean),
  ]);
  return { text: tabbed(cells), choice: { header: 0, column: "A" } };
}

function inListOrder(used, skipped = []) {
  const rows = [];
  let next = 0;
  for (const row of skipped) {
    while (rows.length + 1 < row.number && next < used.length) rows.push(used[next++]);
    rows.push(row);
  }
  return rows.concat(used.slice(next));
}

function tabbed(rows) {
  // Without a tab in the text, the server would look for another delimiter.
  const special = rows.some((row) => row.length > 1) ? /[\t\n]|^["#]/ : /[\t\n,;|]|^["#]/;
  const quoted = (cell) => (special.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  return rows.map((row) => row.map(quoted).join("\t")).join("\n");
}

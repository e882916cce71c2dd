// The seeds as text: a URL on each line, or cells pasted from a spreadsheet, with tabs between them.

const CELL = /("(?:[^"]|"")*"(?=[\t\n]|$)|[^\t\n]*)(\t|\n|$)/g;
const WEB_ADDRESS = /^(https?:\/\/\S+|[^\s@]+\.\p{L}{2,}([:/]\S*)?)$/iu;

// The spec's `seeds` and `seed_columns`. The seeds are the column with the most web addresses.
export function readSeedTable(text) {
  const rows = rowsOf(text);
  const width = rows.reduce((most, row) => Math.max(most, row.findLastIndex(Boolean) + 1), 0);
  if (width < 2) return { seeds: rows.map(([seed]) => seed) };
  const places = [...Array(width).keys()];
  const addresses = places.map((at) => rows.filter((row) => WEB_ADDRESS.test(row[at])).length);
  const place = addresses.indexOf(Math.max(...addresses));
  const header = WEB_ADDRESS.test(rows[0][place]) ? [] : rows.shift();
  const nameOf = (at) => (header.indexOf(header[at] || null) === at ? header[at] : `column ${at + 1}`);
  const others = places.filter((at) => at !== place && rows.some((row) => row[at]));
  return {
    seeds: rows.map((row) => row[place] ?? ""),
    seed_columns: rows.map((row) =>
      Object.fromEntries(others.map((at) => [nameOf(at), row[at] ?? ""])),
    ),
  };
}

function rowsOf(text) {
  const rows = [[]];
  for (const [, cell, end] of text.matchAll(CELL)) {
    const isQuoted = /^".*"$/s.test(cell);
    rows.at(-1).push((isQuoted ? cell.slice(1, -1).replaceAll('""', '"') : cell).trim());
    if (end !== "\t") rows.push([]);
  }
  return rows.filter((row) => row.some(Boolean));
}

export function seedLines({ seeds, seed_columns }) {
  const names = [...new Set(seed_columns.flatMap(Object.keys))];
  if (!names.length) return seeds;
  const quoted = (cell) => (/["\t\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  const rows = seeds.map((seed, at) => [seed, ...names.map((name) => seed_columns[at][name] ?? "")]);
  return [["Seed URL", ...names], ...rows].map((row) => row.map(quoted).join("\t"));
}

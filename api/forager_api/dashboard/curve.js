// Goals against pages.

import { get } from "./client.js";
import { card, h, show, svg } from "./dom.js";
import { count, number } from "./words.js";

const HEIGHT = 250;
const MARGIN = { top: 12, right: 22, bottom: 26, left: 46 };

export function curvePanel(path) {
  const plot = h("div", { class: "curve" });
  const element = card("Goals against pages", plot);
  let points = [{ pages: 0, goals: 0 }];
  let budget = 0;
  const draw = () => show(plot, { points, budget, width: plot.clientWidth }, chart);
  new ResizeObserver(draw).observe(plot);

  async function update(crawl) {
    element.hidden = Boolean(crawl.based_on); // its goals were mostly found before
    if (element.hidden) return;
    ({ points } = await get(`${path}/curve`));
    // The axis shows what is left to spend, unless that would squeeze the curve out of sight.
    const hasRoom =
      !crawl.finished_at && crawl.spec.budget.pages <= 10 * Math.max(crawl.pages, 100);
    budget = hasRoom ? (crawl.spec.budget.pages ?? 0) : 0;
    draw();
  }
  return { element, update };
}

// Round values from 0 to at least `most`, in about `wanted` steps.
function ticks(most, wanted) {
  const rough = Math.max(most / wanted, 1);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((each) => each >= rough);
  return Array.from(
    { length: Math.max(Math.ceil(most / step), 1) + 1 },
    (_, index) => index * step,
  );
}

function chart({ points, budget, width }) {
  if (!width) return null;
  const last = points.at(-1);
  const mostPages = Math.max(last.pages, budget, 5);
  const across = ticks(mostPages, width < 480 ? 4 : 8).filter((pages) => pages <= mostPages);
  const up = ticks(Math.max(last.goals, 4), 5);
  const x = (pages) => MARGIN.left + (pages / mostPages) * (width - MARGIN.left - MARGIN.right);
  const y = (goals) => MARGIN.top + (1 - goals / up.at(-1)) * (HEIGHT - MARGIN.top - MARGIN.bottom);
  const line = `M${x(0)} ${y(0)}${points.map((point) => `H${x(point.pages)}V${y(point.goals)}`).join("")}`;
  return svg(
    "svg",
    {
      width,
      height: HEIGHT,
      role: "img",
      "aria-label": `${count(last.goals, "goal")} after ${count(last.pages, "page")}`,
    },
    up.map((goals) =>
      svg("line", { class: "grid", x1: x(0), x2: x(mostPages), y1: y(goals), y2: y(goals) }),
    ),
    up.map((goals) =>
      svg("text", { x: x(0) - 8, y: y(goals) + 4, "text-anchor": "end" }, number(goals)),
    ),
    across.map((pages) =>
      svg("text", { x: x(pages), y: HEIGHT - 6, "text-anchor": "middle" }, number(pages)),
    ),
    svg("path", { class: "area", d: `${line}V${y(0)}Z` }),
    svg("path", { class: "line", d: line }),
    svg("circle", { cx: x(last.pages), cy: y(last.goals), r: 4 }),
  );
}

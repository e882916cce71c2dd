// Why a page is a goal or not, field by field, and what was picked from it.

import { h } from "./dom.js";
import { capital, labelOf } from "./words.js";

export const reasonList = ({ holds, reasons }) =>
  h(
    "ul",
    { class: "reasons" },
    Object.entries(reasons).map(([name, reason]) =>
      h(
        "li",
        { class: holds[name] ? "holds" : "fails" },
        h("strong", {}, `${capital(labelOf(name))} ${holds[name] ? "holds" : "fails"}: `),
        `${reason}.`,
      ),
    ),
  );

export const picked = (fields = {}) =>
  Object.entries(fields).map(
    ([name, value]) => `${name}: ${[value ?? []].flat().join(" | ") || "(nothing)"}`,
  );

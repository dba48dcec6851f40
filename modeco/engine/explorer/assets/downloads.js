// Saving a solution, or the points within the limits, as CSV.

import { element } from "dom.js";
import { labelsOf, layout, noun, numberOf, objectives, valuesOf, variableName } from "runs.js";
import { isNumber } from "text.js";

// As in formats/spreadsheet_text.py: an apostrophe goes before anything that a spreadsheet would run.
const FORMULA = /(^|[;\t\r\n])(?=['"\s]*[=+\-@])/g;

function cell(value) {
  if (typeof value === "number" || isNumber(value)) return value;
  const text = value.replace(FORMULA, "$1'");
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function download(name, rows) {
  const text = rows.map((row) => `${row.map(cell).join(",")}\n`).join("");
  const href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function downloadSolution(solution) {
  const name = (place) =>
    ({ set: noun, values: variableName(solution.run, place) })[layout] ?? `${noun} ${place + 1}`;
  download(`solution-${numberOf(solution)}.csv`, [
    ["name", "value"],
    ...valuesOf(solution).map((value, objective) => [objectives[objective], value]),
    ...labelsOf(solution).map((label, place) => [name(place), label]),
  ]);
}

export function downloadPoints(within) {
  const rows = [...within].flatMap(([run, points]) =>
    Array.from(points, (point) => [run.name, numberOf({ run, point }), ...valuesOf({ run, point })]),
  );
  download("points.csv", [["run", "solution", ...objectives]].concat(rows));
}

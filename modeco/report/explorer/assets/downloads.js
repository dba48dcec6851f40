// Saving a solution, or the points within the limits, as CSV.

import { element } from "dom.js";
import { routesOf } from "routes.js";
import { labelsOf, layout, noun, numberOf, objectives, valuesOf, variableName } from "runs.js";
import { isNumber } from "text.js";

// As in io/spreadsheet_text.py: an apostrophe goes before anything that a spreadsheet would run.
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

/** Return a name and a value for each of a solution's labels. */
function parts(run, labels) {
  if (layout === "routes") {
    const stopName = (place) => (place ? `${noun} ${place}` : "depot");
    return routesOf(labels).flatMap((stops, vehicle) =>
      stops.map((label, place) => [`vehicle ${vehicle + 1} ${stopName(place)}`, label]),
    );
  }
  if (layout === "set") return labels.map((label) => [noun, label]);
  if (layout === "values") return labels.map((label, place) => [variableName(run, place), label]);
  return labels.map((label, place) => [`${noun} ${place + 1}`, label]);
}

export function downloadSolution(solution) {
  download(`solution-${numberOf(solution)}.csv`, [
    ["name", "value"],
    ...valuesOf(solution).map((value, objective) => [objectives[objective], value]),
    ...parts(solution.run, labelsOf(solution)),
  ]);
}

export function downloadPoints(within) {
  const rows = [...within].flatMap(([run, points]) =>
    Array.from(points, (point) => [run.name, numberOf({ run, point }), ...valuesOf({ run, point })]),
  );
  download("points.csv", [["run", "solution", ...objectives]].concat(rows));
}

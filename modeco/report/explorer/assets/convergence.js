// The progress of each run, as its history.csv has it.

import { byId, element } from "dom.js";
import { axis, draw } from "plots.js";
import { objectives, runs } from "runs.js";
import { plotText, shown } from "text.js";

const MOST_MARKERS = 39;
// Each is a column of history.csv, and its name on the page.
const EFFORTS = [["evaluations", "evaluations"], ["seconds", "seconds"], ["generation", "generation"]];
const MEASURES = [
  ...(objectives.length > 1 ? [["hypervolume", "hypervolume"]] : []),
  ...objectives.map((name, objective) => [`best_${objective + 1}`, `best ${name}`]),
  ["front_size", "number of solutions"],
];

function trace(run, effort, measure) {
  const x = run.history[effort] ?? [];
  const y = run.history[measure] ?? [];
  return {
    x,
    y,
    mode: y.length <= MOST_MARKERS ? "lines+markers" : "lines",
    line: { color: run.colour, shape: "hv", width: 2 },
    marker: { symbol: run.symbol, size: 5 },
    hoverinfo: "text",
    hovertext: y.map((value, row) => `${plotText(run.name)}: ${shown(value ?? 0)} at ${shown(x[row] ?? 0)}`),
  };
}

function redraw() {
  const effort = byId("effort");
  const measure = byId("measure");
  const [xaxis, yaxis] = [effort, measure].map((choice) => axis(choice.selectedOptions[0]?.textContent ?? ""));
  const traces = runs.map((run) => trace(run, effort.value, measure.value));
  draw(byId("history"), traces, { xaxis, yaxis, dragmode: "zoom" }, { doubleClick: "autosize" });
}

export function startConvergence() {
  const isRecorded = ([column]) => runs.some((run) => run.history[column]?.some((value) => value !== null));
  for (const [id, columns] of [["effort", EFFORTS], ["measure", MEASURES]]) {
    byId(id).append(...columns.filter(isRecorded).map(([value, name]) => element("option", { value }, name)));
    byId(id).onchange = redraw;
  }
  if (runs.some((run) => run.referencePoint !== runs[0].referencePoint)) {
    byId("history-note").textContent =
      "The runs have different reference points, so their hypervolumes cannot be compared.";
  }
  redraw();
}

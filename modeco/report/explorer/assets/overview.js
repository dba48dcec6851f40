// The lines under the title, and the table of runs.

import { byId, element, swatch, tableHead, tableRow } from "dom.js";
import { objectives, runs, signs } from "runs.js";
import { count, counted, listed, shown } from "text.js";

const MOST_NAMED_OBJECTIVES = 6;

function thinningNote(run) {
  if (run.solutionCount === run.total) return "";
  const start = `To stay small, this page has the details of ${count(run.solutionCount)} of the`;
  const values =
    run.points.length === run.total
      ? "It has the objective values of all, so limits, weights and the knee are exact."
      : `It has the objective values of ${count(run.points.length)}, so modeco pick may find a better one.`;
  return `${start} ${count(run.total)} solutions of ${run.name}. ${values}`;
}

function runRow(run) {
  const last = (column) => run.history[column]?.at(-1) ?? null;
  const totals = [last("hypervolume"), last("generation"), last("evaluations")];
  return tableRow([
    element("span", {}, swatch(run.glyph, run.colour), run.name),
    run.algorithm,
    run.seed,
    count(run.total),
    ...totals.map((total) => (total === null ? "" : shown(total))),
    last("seconds") === null ? "" : count(last("seconds")),
    run.stopReason,
  ]);
}

function summary() {
  const goals = [["minimise", 1], ["maximise", -1]].flatMap(([verb, sign]) => {
    const names = objectives.filter((_, objective) => signs[objective] === sign);
    return names.length ? [`${verb} ${listed(names)}`] : [];
  });
  const solutions = counted(runs.reduce((total, run) => total + run.total, 0), "solution");
  const source = runs.length > 1 ? counted(runs.length, "run") : runs[0].name;
  const isBrief = objectives.length > MOST_NAMED_OBJECTIVES;
  const aim = isBrief ? `with ${objectives.length} objectives` : `to ${goals.join(" and to ")}`;
  return `${solutions} from ${source}, ${aim}.`;
}

function inputNote() {
  const others = runs.filter((run) => run.hasOtherInput).map((run) => run.name);
  return others.length ? `The input of ${listed(others)} differs from that of ${runs[0].name}.` : "";
}

export function startOverview() {
  byId("summary").textContent = summary();
  byId("thinning").textContent = [inputNote(), ...runs.map(thinningNote)].filter(Boolean).join(" ");
  byId("runs").append(
    tableHead([
      "Run", "Algorithm", "Seed", "Solutions", "Hypervolume", "Generations", "Evaluations", "Seconds", "Stopped by",
    ]),
    element("tbody", {}, ...runs.map(runRow)),
  );
}

// The selected solution: stepping to another, its objective values, and what it gains over the kept one.

import { comparison, description } from "details.js";
import { byId, element, gauge, tableHead, tableRow } from "dom.js";
import { downloadSolution } from "downloads.js";
import { areSame, labelsOf, nameOf, numberOf, objectives, runs, signs, valuesOf } from "runs.js";
import { select, state, update, watch } from "state.js";
import { capitalised, count, listed, percent, shown } from "text.js";

const PAGES = 20; // presses of Page Down from one end of the front to the other
const STEPS = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1, Home: -Infinity, End: Infinity };

/** Move so many solutions along the front, within the limits. */
function step(by) {
  const points = state.within.get(state.run);
  if (!points.length) return;
  // A selected solution outside the limits lies between two of these points, so the next is at its own place.
  const before = points.filter((point) => point < state.selected.point).length;
  const isOutside = points[before] !== state.selected.point;
  const place = isOutside && by > 0 ? before + by - 1 : before + by;
  select({ run: state.run, point: points[Math.max(0, Math.min(points.length - 1, place))] });
}

function stepByKey(event) {
  const page = Math.ceil(state.within.get(state.run).length / PAGES);
  const by = { ...STEPS, PageDown: page, PageUp: -page }[event.key];
  if (by === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  step(by);
}

/** Select the solution with the number entered, or the next that the page has. */
function goToNumber({ target }) {
  const point = state.run.rows.findIndex((row) => row + 1 >= target.valueAsNumber);
  if (target.value === "") update({ selected: state.selected });
  else select({ run: state.run, point: point < 0 ? state.run.points.length - 1 : point });
}

function valueTable(solution) {
  const rows = valuesOf(solution).map((value, objective) => {
    const [low, high] = solution.run.extents[objective];
    const [best, worst] = signs[objective] > 0 ? [low, high] : [high, low];
    const share = best === worst ? 1 : (value - worst) / (best - worst);
    const bar = gauge(share, `${percent(share)} of the way from the worst to the best`);
    return tableRow([objectives[objective], element("b", {}, shown(value)), shown(worst), bar, shown(best)]);
  });
  return [tableHead(["Objective", "Value", "Worst", "Between", "Best"]), element("tbody", {}, ...rows)];
}

function changesBetween(kept, selected) {
  const before = valuesOf(kept);
  const after = valuesOf(selected);
  return objectives.map((name, objective) => {
    const change = after[objective] - before[objective];
    const share = Math.abs(change / before[objective]);
    const relative = change && Number.isFinite(share) ? ` (${shown(Number((100 * share).toPrecision(3)))}%)` : "";
    const gain = -Math.sign(change) * signs[objective];
    return { name, before: before[objective], after: after[objective], change, relative, gain };
  });
}

function changeTable(changes) {
  const rows = changes.map(({ name, before, after, change, relative, gain }) => {
    const sign = change > 0 ? "+" : "−";
    const className = gain > 0 ? "gain" : "loss";
    const cell = change ? element("span", { className }, `${sign}${shown(Math.abs(change))}${relative}`) : "none";
    return tableRow([name, shown(before), element("b", {}, shown(after)), cell]);
  });
  return [tableHead(["Objective", "Kept", "Selected", "Change"]), element("tbody", {}, ...rows)];
}

function trade(changes) {
  const amount = ({ name, change }) => `${shown(Math.abs(change))} in ${name}`;
  const amounts = (wanted) => listed(changes.filter(({ gain }) => gain === wanted).map(amount)) || "nothing";
  return `Against ${nameOf(state.kept)}, it gains ${amounts(1)}, and gives up ${amounts(-1)}.`;
}

/** Return the one of these points that is nearest to a solution, with the objectives scaled. */
function nearest({ run, point }, points) {
  const distance = (other) =>
    run.columns.reduce((sum, column, objective) => {
      const [low, high] = run.extents[objective];
      return sum + ((column[other] - column[point]) / (high - low || 1)) ** 2;
    }, 0);
  return { run, point: points.reduce((best, other) => (distance(other) < distance(best) ? other : best)) };
}

function missingNote(solution) {
  const way = areSame(solution, state.best) ? "The modeco pick command on this page writes it out. " : "";
  const text = `This page leaves out the details of ${nameOf(solution)}. ${way}It is that row of solutions.csv.`;
  const note = element("p", { className: "note" }, text);
  const { run } = solution;
  const held = state.within.get(run).filter((point) => run.solutionOf[point] >= 0);
  if (solution !== state.selected || !held.length) return [note];
  const onclick = () => select(nearest(solution, held));
  return [note, element("button", { onclick }, "Show the nearest that it has")];
}

function headingOf(selected) {
  let text = `Solution ${numberOf(selected)} of ${count(selected.run.total)}`;
  if (runs.length > 1) text += ` in ${selected.run.name}`;
  if (!state.within.get(selected.run).includes(selected.point)) text += ", outside the limits";
  return text;
}

function drawAlone(selected) {
  byId("trade").textContent = state.kept ? `${capitalised(nameOf(state.kept))} is kept. Now select another.` : "";
  byId("values").replaceChildren(...valueTable(selected));
  byId("details").replaceChildren(...(labelsOf(selected) ? description(selected) : missingNote(selected)));
}

function drawCompared(kept, selected) {
  const changes = changesBetween(kept, selected);
  byId("trade").textContent = trade(changes);
  byId("values").replaceChildren(...changeTable(changes));
  const missing = [selected, kept].find((solution) => !labelsOf(solution));
  byId("details").replaceChildren(...(missing ? missingNote(missing) : comparison(kept, selected)));
}

function redraw() {
  const { selected, kept, best } = state;
  byId("solution-heading").textContent = headingOf(selected);
  byId("number").value = numberOf(selected);
  byId("to-best").textContent = state.byWeights ? "Best" : "Knee";
  byId("to-best").disabled = !best;
  byId("keep").textContent = kept ? "Stop comparing" : "Keep to compare";
  byId("download-solution").disabled = !labelsOf(selected);
  if (kept && !areSame(kept, selected)) drawCompared(kept, selected);
  else drawAlone(selected);
}

export function startSolution() {
  byId("plots").onkeydown = stepByKey;
  // Plotly keeps a click from moving the focus, so the keys would still go to the last field or scroll the page.
  byId("plots").onpointerdown = () => byId("plots").focus({ preventScroll: true, focusVisible: false });
  byId("previous").onclick = () => step(-1);
  byId("next").onclick = () => step(1);
  byId("number").onchange = goToNumber;
  byId("to-best").onclick = () => select(state.best);
  byId("keep").onclick = () => update({ kept: state.kept ? null : state.selected });
  byId("download-solution").onclick = () => downloadSolution(state.selected);
  watch(["selected", "kept"], redraw);
}

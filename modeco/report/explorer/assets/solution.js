// The selected solution: stepping to another, its objective values, and what it gains over the kept one.

import { comparison, description } from "details.js";
import { byId, element, gauge, tableHead, tableRow } from "dom.js";
import { downloadSolution } from "downloads.js";
import { areSame, labelsOf, nameOf, numberOf, objectives, runs, signs, valuesOf } from "runs.js";
import { select, state, update, watch } from "state.js";
import { capitalised, count, listed, percent, shown } from "text.js";

const STEPS = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1, Home: -Infinity, End: Infinity };

/** Move so many solutions along the front, within the limits. */
function step(by) {
  const points = state.within.get(state.run);
  const before = points.filter((point) => point < state.selected.point).length;
  const place = before + by - (by > 0 && points[before] !== state.selected.point);
  if (points.length) select({ run: state.run, point: points[Math.max(0, Math.min(points.length - 1, place))] });
}

function stepByKey(event) {
  const page = Math.ceil(state.within.get(state.run).length / 20);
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
  const [before, after] = [valuesOf(kept), valuesOf(selected)];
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
    const text = change ? `${change > 0 ? "+" : "−"}${shown(Math.abs(change))}${relative}` : "none";
    const cell = element("span", { className: ["loss", "", "gain"][gain + 1] }, text);
    return tableRow([name, shown(before), element("b", {}, shown(after)), cell]);
  });
  return [tableHead(["Objective", "Kept", "Selected", "Change"]), element("tbody", {}, ...rows)];
}

function trade(changes) {
  const amount = ({ name, change }) => `${shown(Math.abs(change))} in ${name}`;
  const amounts = (wanted) => listed(changes.filter(({ gain }) => gain === wanted).map(amount)) || "nothing";
  return `Against ${nameOf(state.kept)}, it gains ${amounts(1)}, and gives up ${amounts(-1)}.`;
}

function missingNote(solution) {
  const way = areSame(solution, state.best) ? "The modeco pick command on this page writes it out. " : "";
  const text = `This page leaves out the details of ${nameOf(solution)}. ${way}It is that row of solutions.csv.`;
  const { run, point } = solution;
  const held = state.within.get(run).filter((each) => run.solutionOf[each] >= 0);
  const note = element("p", { className: "note" }, text);
  if (solution !== state.selected || !held.length) return [note];
  const distance = (other) =>
    run.columns.reduce((sum, column, objective) => {
      const [low, high] = run.extents[objective];
      return sum + ((column[other] - column[point]) / (high - low || 1)) ** 2;
    }, 0);
  const onclick = () => select({ run, point: held.reduce((a, b) => (distance(b) < distance(a) ? b : a)) });
  return [note, element("button", { onclick }, "Show the nearest that it has")];
}

function redraw() {
  const { selected, kept, best } = state;
  const other = kept && !areSame(kept, selected) ? kept : null;
  const place = `Solution ${numberOf(selected)} of ${count(selected.run.total)}`;
  const isOutside = !state.within.get(selected.run).includes(selected.point);
  byId("solution-heading").textContent =
    place + (runs.length > 1 ? ` in ${selected.run.name}` : "") + (isOutside ? ", outside the limits" : "");
  byId("number").value = numberOf(selected);
  byId("to-best").textContent = state.byWeights ? "Best" : "Knee";
  byId("to-best").disabled = !best;
  byId("keep").textContent = kept ? "Stop comparing" : "Keep to compare";
  byId("download-solution").disabled = !labelsOf(selected);

  const changes = other && changesBetween(other, selected);
  const prompt = kept ? `${capitalised(nameOf(kept))} is kept. Now select another.` : "";
  byId("trade").textContent = other ? trade(changes) : prompt;
  byId("values").replaceChildren(...(other ? changeTable(changes) : valueTable(selected)));
  const missing = [selected, other].find((solution) => solution && !labelsOf(solution));
  const details = () => (other ? comparison(other, selected) : description(selected));
  byId("details").replaceChildren(...(missing ? missingNote(missing) : details()));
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

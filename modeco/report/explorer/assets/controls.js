// The fields for limits and weights, and the `modeco pick` command that makes the same choice.

import { byId, element, tableRow } from "dom.js";
import { downloadPoints } from "downloads.js";
import { extents, nameOf, objectives, runs, signs } from "runs.js";
import { noLimits, state, update, watch } from "state.js";
import { count, counted, shellWord, shown } from "text.js";

/** Return a field that shows and sets one objective's entry of `lower`, `upper` or `weights`. */
function field(key, objective, ariaLabel, properties) {
  const input = element("input", { type: "number", step: "any", ariaLabel, ...properties });
  const isWeight = key === "weights";
  const whenEmpty = isWeight ? 0 : null;
  const entered = () => (input.value === "" ? whenEmpty : input.valueAsNumber);
  input.oninput = () => {
    const changes = { [key]: state[key].with(objective, entered()) };
    if (isWeight) changes.byWeights = true;
    update(changes);
  };
  watch([key, "run"], () => {
    if (entered() !== state[key][objective]) input.value = state[key][objective] ?? "";
  });
  return input;
}

function objectiveRow(name, objective) {
  const [low, high] = extents[objective].map(shown);
  return tableRow([
    element("span", {}, name, element("small", {}, signs[objective] > 0 ? "lower is better" : "higher is better")),
    field("lower", objective, `${name} at least`, { placeholder: low }),
    field("upper", objective, `${name} at most`, { placeholder: high }),
    element(
      "div",
      { className: "weight" },
      field("weights", objective, `Slider for the weight of ${name}`, { type: "range", max: 10, step: 0.1 }),
      field("weights", objective, `Weight of ${name}`, { min: 0 }),
    ),
  ]);
}

function pickCommand() {
  const limits = (flag, values) =>
    values.flatMap((value, objective) => (value === null ? [] : [flag, `${objectives[objective]}=${value}`]));
  const folder = state.run.name.startsWith("-") ? `./${state.run.name}` : state.run.name;
  const words = ["modeco", "pick", folder, ...limits("--at-least", state.lower), ...limits("--at-most", state.upper)];
  if (state.byWeights) words.push("--weights", state.weights.join(","));
  if (state.byWeights && state.isUnscaled) words.push("--unscaled");
  return words.map(shellWord).join(" ");
}

function status() {
  const within = state.within.get(state.run).length;
  const total = state.run.points.length;
  if (!within) return "No solution is within the limits.";
  if (!state.best) return "Give weights that are not negative, and not all zero.";
  const share = within < total ? `Within the limits: ${count(within)} of ${counted(total, "solution")}. ` : "";
  return `${share}${state.byWeights ? "The weights choose" : "The knee is"} ${nameOf(state.best)}.`;
}

function redraw() {
  byId("run").selectedIndex = runs.indexOf(state.run);
  byId(state.byWeights ? "by-weights" : "by-knee").checked = true;
  byId("unscaled").checked = state.isUnscaled;
  byId("zoom").checked = state.isZoomed;
  byId("status").textContent = status();
  byId("command").textContent = state.best ? pickCommand() : "";
}

export function startControls() {
  byId("controls").tBodies[0].append(...objectives.map(objectiveRow));
  byId("run").append(...runs.map((run) => element("option", {}, run.name)));
  byId("run-choice").hidden = runs.length === 1;
  byId("run").onchange = ({ target }) => update({ run: runs[target.selectedIndex] });
  byId("by-knee").onchange = () => update({ byWeights: false, isUnscaled: false });
  byId("by-weights").onchange = () => update({ byWeights: true });
  byId("unscaled").onchange = ({ target }) => update({ isUnscaled: target.checked, byWeights: true });
  byId("zoom").onchange = ({ target }) => update({ isZoomed: target.checked });
  byId("clear").onclick = () => update(noLimits());
  byId("download-points").onclick = () => downloadPoints(state.within);
  watch(["best"], redraw);
}

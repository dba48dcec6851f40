// What the user has set, and what follows from it. A solution is given as {run, point}.

import { bestPoint, pointsWithin } from "choosing.js";
import { objectives, runs } from "runs.js";

export const noLimits = () => ({ lower: objectives.map(() => null), upper: objectives.map(() => null) });

export const state = {
  run: runs[0], // the one that weights and the knee choose from
  ...noLimits(),
  byWeights: false,
  weights: objectives.map(() => 1),
  isUnscaled: false,
  isZoomed: false,
  paired: [...objectives.keys()].slice(0, objectives.length === 4 ? 4 : 3),
  selected: null,
  kept: null, // the solution that the selected one is compared with
  marked: null, // an element, as {id, name, has(point)}, whose solutions stand out in the plots
  within: null, // for each run, its points within the limits
  best: null, // the solution that `modeco pick` would choose
};

const listeners = [];
const changed = new Set();

/** Call `redraw` before the next frame whenever one of these parts of the state has changed. */
export function watch(keys, redraw) {
  listeners.push({ keys, redraw });
}

export function update(changes) {
  const touches = (...keys) => keys.some((key) => key in changes);
  if (!changed.size) requestAnimationFrame(notify);
  document.querySelector("main").setAttribute("aria-busy", "true");
  Object.assign(state, changes);
  Object.keys(changes).forEach((key) => changed.add(key));
  if (touches("run")) update({ marked: null });
  if (touches("lower", "upper")) {
    update({ within: new Map(runs.map((run) => [run, pointsWithin(run, state.lower, state.upper)])) });
  }
  if (touches("run", "lower", "upper", "byWeights", "weights", "isUnscaled")) {
    const point = bestPoint(state.run, state.within.get(state.run), state);
    const best = point === null ? null : { run: state.run, point };
    update({ best, selected: changes.selected ?? best ?? state.selected });
  }
}

export function select(solution) {
  update(solution.run === state.run ? { selected: solution } : { run: solution.run, selected: solution });
}

export function start() {
  update({ run: runs[0], ...noLimits() });
}

function notify() {
  const due = listeners.filter(({ keys }) => keys.some((key) => changed.has(key)));
  changed.clear();
  due.forEach(({ redraw }) => redraw());
  document.querySelector("main").setAttribute("aria-busy", String(changed.size > 0));
}

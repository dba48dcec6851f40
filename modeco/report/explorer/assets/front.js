// The plots of the front: which there are, when they are redrawn, and their legend.

import { byId, element, swatch } from "dom.js";
import { pointGroups, visibleRanges } from "groups.js";
import { arrangePairs, drawPairs, fillPairs } from "pairs.js";
import { drawParallel, fillParallel } from "parallel.js";
import { COLOURS, MARKS } from "plots.js";
import { objectives, runs } from "runs.js";
import { state, update, watch } from "state.js";
import { count } from "text.js";

const MOST_PAIRED = 5;
const CONTENTS = ["within", "run", "marked", "isZoomed", "paired"];
const hasParallelPlot = objectives.length > 2;

function fillPlots() {
  const groups = pointGroups();
  const ranges = visibleRanges();
  const total = groups.reduce((sum, { points }) => sum + points.length, 0);
  const drawn = Math.min(fillPairs(groups, ranges), hasParallelPlot ? fillParallel(groups, ranges) : total);
  byId("drawn").textContent =
    drawn < total
      ? `The plots are thinned to as few as ${count(drawn)} of ${count(total)} points, but limits and weights ` +
        "apply to all. Set limits and zoom to them to see more."
      : "";
}

function drawLegend() {
  const names = { best: state.byWeights ? "best by the weights" : "knee", kept: "kept", selected: "selected" };
  const entries = runs.length > 1 ? runs.map((run) => [run.glyph, run.colour, run.name]) : [];
  if (state.marked) entries.push(["●", COLOURS.marked, `with ${state.marked.name}`]);
  for (const { key, glyph, colour } of MARKS) {
    if (state[key]) entries.push([glyph, colour, names[key]]);
  }
  const item = ([glyph, colour, name]) => element("li", {}, swatch(glyph, colour), name);
  byId("legend").replaceChildren(...entries.map(item));
}

function startPairChoice() {
  const boxes = objectives.map((_, objective) =>
    element("input", { type: "checkbox", checked: state.paired.includes(objective) }),
  );
  byId("paired").append(...boxes.map((box, objective) => element("label", {}, box, " ", objectives[objective])));
  byId("paired").onchange = () => {
    const paired = [...boxes.keys()].filter((objective) => boxes[objective].checked);
    boxes.forEach((box) => (box.disabled = !box.checked && paired.length >= MOST_PAIRED));
    update({ paired });
  };
}

export function startFront() {
  byId("parallel").hidden = !hasParallelPlot;
  byId("paired").hidden = objectives.length < 4;
  if (objectives.length === 1) {
    // Each run has one solution, so there is nothing to plot, limit or weigh.
    byId("solution").classList.add("wide");
    byId("solution").querySelector(".bar").prepend(byId("run-choice"));
    byId("front").hidden = true;
    return;
  }
  startPairChoice();
  arrangePairs();
  watch(["paired"], arrangePairs);
  watch(CONTENTS, fillPlots);
  watch([...CONTENTS, "best", "selected", "kept"], () => {
    drawPairs();
    if (hasParallelPlot) drawParallel();
    drawLegend();
  });
}

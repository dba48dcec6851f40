// Parallel coordinates: an axis for each objective with its best value at the top, and a line for each solution.

import { byId } from "dom.js";
import { evenlySpaced } from "groups.js";
import { COLOURS, draw, hoverText, listen, MARKS } from "plots.js";
import { objectives, runs, signs, valuesOf } from "runs.js";
import { state } from "state.js";
import { plotText, shown } from "text.js";

const MOST_CORNERS = 3000; // lines times objectives
const MOST_LAYERS = 10;
const LINES_PER_LAYER = 40;
const NARROWEST = 60; // pixels for an axis that has its numbers written at it

let traces;
let ends; // for each objective, its values at the bottom and at the top of its axis

const heightOf = (objective, value) => (value - ends[objective][0]) / (ends[objective][1] - ends[objective][0]);
const valueAt = (objective, height) => ends[objective][0] + height * (ends[objective][1] - ends[objective][0]);
const heightsOf = (solution) => valuesOf(solution).map((value, objective) => heightOf(objective, value));

/** Deal the lines out to several faint traces, so that the plot is darker where more of them run. */
function layers(group, most) {
  const points = evenlySpaced(group, most);
  const number = Math.min(MOST_LAYERS, Math.ceil(points.length / LINES_PER_LAYER));
  const opacity = 0.8 / number ** 0.8;
  const dealt = (layer) => points.filter((_, place) => place % number === layer);
  return Array.from({ length: number }, (_, layer) => trace(group, dealt(layer), opacity));
}

function trace({ run, colour }, points, opacity) {
  const perCorner = (value) => points.flatMap((point) => Array(objectives.length + 1).fill(value(point)));
  return {
    x: points.flatMap(() => [...objectives.keys(), null]),
    y: points.flatMap((point) => [...heightsOf({ run, point }), null]),
    mode: "lines",
    line: { color: colour, width: 1, simplify: false },
    opacity,
    hoverinfo: "text",
    hovertext: perCorner((point) => hoverText({ run, point })),
    meta: runs.indexOf(run),
    customdata: perCorner((point) => point),
  };
}

function axisShapes(objective) {
  const lower = state.lower[objective];
  const upper = state.upper[objective];
  const upright = (heights, line) => ({ type: "line", x0: objective, x1: objective, ...heights, line });
  const shapes = [upright({ y0: 0, y1: 1 }, { color: COLOURS.ink, width: 1 })];
  if (lower === null && upper === null) return shapes;
  const [y0, y1] = [lower ?? -Infinity, upper ?? Infinity].map((value) =>
    Math.max(0, Math.min(1, heightOf(objective, value))),
  );
  return [...shapes, upright({ y0, y1 }, { color: "rgba(28,37,48,0.4)", width: 10 })];
}

function markShape({ key, colour }) {
  const corners = heightsOf(state[key]).map((height, objective) => `${objective},${height.toFixed(6)}`);
  const line = { color: colour, width: key === "best" ? 1.5 : 3, dash: key === "selected" ? "solid" : "dash" };
  return { type: "path", path: `M${corners.join("L")}`, line };
}

/** A box limits the axes that it crosses, or else the nearest. */
function rangesOf({ x, y }) {
  const left = Math.min(...x);
  const right = Math.max(...x);
  const crossed = [...objectives.keys()].filter((objective) => objective >= left && objective <= right);
  const nearest = Math.max(0, Math.min(objectives.length - 1, Math.round((left + right) / 2)));
  return (crossed.length ? crossed : [nearest]).map((each) => [each, y.map((height) => valueAt(each, height))]);
}

/** Work out what the plot holds, and return its number of lines. */
export function fillParallel(groups, ranges) {
  ends = ranges.map(([low, high], objective) => (signs[objective] > 0 ? [high, low] : [low, high]));
  const total = groups.reduce((sum, { points }) => sum + points.length, 0);
  const most = Math.floor(MOST_CORNERS / objectives.length);
  traces = groups.flatMap((group) => layers(group, total <= most ? most : Math.ceil(most / groups.length)));
  return traces.reduce((sum, { x }) => sum + x.length, 0) / (objectives.length + 1);
}

/** Return the numbers to write below and above the axis at `x`. */
function endLabels(values, x) {
  return values.map((value, y) => {
    const text = shown(Math.abs(value) < 1000 ? Number(value.toPrecision(4)) : Math.round(value));
    return { x, y, text, showarrow: false, yanchor: y ? "bottom" : "top" };
  });
}

export function drawParallel() {
  const plot = byId("parallel");
  const isNew = !plot.layout;
  const width = plot.clientWidth / objectives.length;
  const marks = MARKS.filter(({ key }) => state[key]).map(markShape);
  draw(plot, traces, {
    margin: { l: 46, r: 10, t: 28, b: 6 },
    xaxis: {
      range: [-0.3, objectives.length - 0.7],
      tickvals: [...objectives.keys()],
      ticktext: objectives.map((name) => plotText(name, Math.max(12, Math.floor(width / 8)))),
      side: "top",
      automargin: true,
      showgrid: false,
      zeroline: false,
    },
    yaxis: { range: [-0.1, 1.1], tickvals: [0, 1], ticktext: ["worst", "best"], automargin: true, zeroline: false },
    annotations: width < NARROWEST ? [] : ends.flatMap(endLabels),
    shapes: [...[...objectives.keys()].flatMap(axisShapes), ...marks],
  });
  if (isNew) listen(plot, runs, rangesOf);
}

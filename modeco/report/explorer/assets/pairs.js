// A scatter plot for each pair of objectives.

import { byId, element } from "dom.js";
import { onePerCell } from "groups.js";
import { axis, COLOURS, draw, hoverText, listen, MARKS } from "plots.js";
import { objectives, runs, valuesOf } from "runs.js";
import { state } from "state.js";

const MOST_POINTS = 4000; // in all the plots together
const MOST_LARGE_MARKERS = 200;

let panels = [];

function padded([low, high]) {
  const margin = (high - low) * 0.05;
  return [low - margin, high + margin];
}

function markerSize() {
  const size = runs.some((run) => run.total > MOST_LARGE_MARKERS) ? 5 : 9;
  return panels.length > 1 ? size - 1 : size;
}

function trace(group, pair, ranges, most) {
  const { run, colour } = group;
  const points = onePerCell(group, pair, ranges, most);
  const [x, y] = pair.map((objective) => points.map((point) => run.columns[objective][point]));
  return {
    x,
    y,
    mode: "markers",
    marker: { color: colour, size: markerSize(), symbol: run.symbol },
    hoverinfo: "text",
    hovertext: points.map((point) => hoverText({ run, point })),
    meta: runs.indexOf(run),
    customdata: points,
  };
}

function markShape({ key, colour }, pair) {
  const [xanchor, yanchor] = pair.map((objective) => valuesOf(state[key])[objective]);
  const outline = {
    best: { type: "path", path: "M-12,0L0,12L12,0L0,-12Z" },
    kept: { type: "rect", x0: -7, x1: 7, y0: -7, y1: 7 },
    selected: { type: "circle", x0: -7, x1: 7, y0: -7, y1: 7 },
  }[key];
  const line = { color: colour, width: key === "best" ? 1.2 : 2.5 };
  return { ...outline, xsizemode: "pixel", ysizemode: "pixel", xanchor, yanchor, line };
}

function limitShapes(pair, [across, up]) {
  if (pair.every((objective) => state.lower[objective] === null && state.upper[objective] === null)) return [];
  const [[x0, x1], [y0, y1]] = [across, up].map(([low, high], side) => [
    Math.max(low, state.lower[pair[side]] ?? low),
    Math.min(high, state.upper[pair[side]] ?? high),
  ]);
  const style = { layer: "below", fillcolor: "rgba(31,95,168,0.06)", line: { color: COLOURS.outside, width: 1 } };
  return x0 <= x1 && y0 <= y1 ? [{ type: "rect", x0, x1, y0, y1, ...style }] : [];
}

/** Make an empty plot for each pair of the objectives that the user has chosen. */
export function arrangePairs() {
  panels.forEach(({ plot }) => Plotly.purge(plot));
  const pairs = state.paired.flatMap((x, place) => state.paired.slice(place + 1).map((y) => [x, y]));
  panels = pairs.map((pair) => ({ pair, plot: element("div") }));
  byId("pairs").replaceChildren(...panels.map(({ plot }) => plot));
}

/** Work out what the plots hold, and return the least number of points in one. */
export function fillPairs(groups, ranges) {
  const total = groups.reduce((sum, { points }) => sum + points.length, 0);
  const most = MOST_POINTS / panels.length;
  for (const panel of panels) {
    const share = total <= most ? most : Math.max(20, most / groups.length);
    panel.traces = groups.map((group) => trace(group, panel.pair, ranges, share));
    panel.ranges = panel.pair.map((objective) => padded(ranges[objective]));
  }
  return Math.min(...panels.map(({ traces }) => traces.reduce((sum, { x }) => sum + x.length, 0)));
}

export function drawPairs() {
  for (const { plot, pair, traces, ranges } of panels) {
    const isNew = !plot.layout;
    const [xaxis, yaxis] = pair.map((objective, side) => axis(objectives[objective], { range: ranges[side] }));
    const marks = MARKS.filter(({ key }) => state[key]).map((mark) => markShape(mark, pair));
    draw(plot, traces, { xaxis, yaxis, shapes: [...limitShapes(pair, ranges), ...marks] });
    if (isNew) listen(plot, runs, (box) => [[pair[0], box.x], [pair[1], box.y]]);
  }
}

// The style and the behaviour that all plots share. They are SVG, and so work where WebGL does not.

import { extents, nameOf, objectives, valuesOf } from "runs.js";
import { select, state, update } from "state.js";
import { capitalised, plotText, shown } from "text.js";

const css = (name) => getComputedStyle(document.documentElement).getPropertyValue(name);
const MOST_HOVER_LINES = 12;
const CONFIG = {
  displayModeBar: false,
  responsive: true,
  doubleClick: false,
  showAxisDragHandles: false,
  showTips: false,
};

export const COLOURS = { outside: "#cdd3db", marked: "#e6ac00", ink: css("--ink") };

/** The solutions that stand out, by their key in the state. */
export const MARKS = [
  { key: "best", colour: css("--ink"), glyph: "◇" },
  { key: "kept", colour: css("--kept"), glyph: "□" },
  { key: "selected", colour: css("--selected"), glyph: "○" },
];

export function axis(name, more = {}) {
  const title = { text: plotText(name), standoff: 8 };
  return { title, automargin: true, zeroline: false, gridcolor: "#e9edf1", exponentformat: "SI", ...more };
}

export function draw(plot, traces, layout, config = {}) {
  const shared = {
    margin: { l: 60, r: 10, t: 10, b: 46 }, // enough for most labels, as a margin that grows costs a second drawing
    font: { family: "system-ui, sans-serif", size: 12, color: COLOURS.ink },
    showlegend: false,
    hovermode: "closest",
    hoverlabel: { bgcolor: "white", font: { color: COLOURS.ink } },
    dragmode: "select",
    selectdirection: "d",
    selections: [],
  };
  Plotly.react(plot, traces, { ...shared, ...layout }, { ...CONFIG, ...config });
}

export function hoverText(solution) {
  const lines = valuesOf(solution).map((value, objective) => `${plotText(objectives[objective])}: ${shown(value)}`);
  return [plotText(capitalised(nameOf(solution))), ...lines.slice(0, MOST_HOVER_LINES)].join("<br>");
}

/**
 * Let a click on a plot select a solution, and a dragged box set limits.
 * A trace has its run in `meta`, and its points in `customdata`. `rangesOf` turns a box into [objective, range]s.
 */
export function listen(plot, runs, rangesOf) {
  plot.on("plotly_click", ({ points: [hit] }) => select({ run: runs[hit.data.meta], point: hit.customdata }));
  plot.on("plotly_selected", (event) => event?.range && setLimits(rangesOf(event.range)));
}

/** Limit each objective to its range, in round numbers. A side of the box that is beyond the front sets none. */
function setLimits(ranges) {
  const lower = [...state.lower];
  const upper = [...state.upper];
  for (const [objective, range] of ranges) {
    const from = Math.min(...range);
    const to = Math.max(...range);
    const [low, high] = extents[objective];
    const digits = 2 - Math.floor(Math.log10(to - from || 1));
    const rounded = (value) => Number(`${Math.round(value * 10 ** digits)}e${-digits}`);
    lower[objective] = from > low ? rounded(from) : null;
    upper[objective] = to < high ? rounded(to) : null;
  }
  update({ lower, upper });
}

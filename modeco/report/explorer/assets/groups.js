// Sorting the points into groups of one colour, and thinning each to what a plot can draw quickly.

import { COLOURS } from "plots.js";
import { extent, extents, runs } from "runs.js";
import { state } from "state.js";

const FINEST_GRID = 600; // cells along an axis, which is about one for each pixel

/** Return the groups as {run, points, colour}, from the back of the plot to the front. */
export function pointGroups() {
  const ordered = [...runs.filter((run) => run !== state.run), state.run];
  const inside = ordered.map((run) => ({ run, points: state.within.get(run), colour: run.colour }));
  const outside = inside.map(({ run, points }) => {
    const isWithin = new Uint8Array(run.points.length);
    for (const point of points) isWithin[point] = 1;
    return { run, points: run.points.filter((point) => !isWithin[point]), colour: COLOURS.outside };
  });
  if (state.marked) {
    const { run, points, colour } = inside.pop();
    const held = points.filter((point) => run.solutionOf[point] >= 0); // of the others, it is not known
    inside.push({ run, points: held.filter((point) => !state.marked.has(point)), colour });
    inside.push({ run, points: held.filter(state.marked.has), colour: COLOURS.marked });
  }
  const groups = isZoomed() ? inside : [...outside, ...inside];
  return groups.filter(({ points }) => points.length);
}

const isZoomed = () => state.isZoomed && runs.some((run) => state.within.get(run).length);

/** Return the least and the greatest value that the plots show of each objective. */
export function visibleRanges() {
  return extents.map((whole, objective) => {
    const each = isZoomed() ? runs.map((run) => extent(run.columns[objective], state.within.get(run))) : [whole];
    const low = Math.min(...each.map(([least]) => least));
    const high = Math.max(...each.map(([, most]) => most));
    const room = low < high ? 0 : Math.abs(low) / 10 || 1;
    return [low - room, high + room];
  });
}

/**
 * Return at most `most` points of a group: one from each cell of a grid over two objectives, so that the outline
 * and lone points remain. One whose solution the page holds is preferred.
 */
export function onePerCell({ run, points }, pair, ranges, most) {
  let kept = points;
  const [[xs, left, width], [ys, bottom, height]] = pair.map((objective) => {
    const [low, high] = ranges[objective];
    return [run.columns[objective], low, high - low];
  });
  let cells = FINEST_GRID;
  while (kept.length > most) {
    const grid = new Int32Array((cells + 1) ** 2).fill(-1);
    for (const point of kept) {
      const row = Math.floor(((ys[point] - bottom) / height) * cells);
      const cell = row * (cells + 1) + Math.floor(((xs[point] - left) / width) * cells);
      if (grid[cell] < 0 || run.solutionOf[grid[cell]] < 0) grid[cell] = point;
    }
    kept = grid.filter((point) => point >= 0);
    cells = Math.floor(cells * Math.min(0.9, Math.sqrt(most / kept.length)));
  }
  return Array.from(kept);
}

/** Return at most `most` points of a group, evenly spaced among those whose solutions the page holds. */
export function evenlySpaced({ run, points }, most) {
  if (points.length <= most) return Array.from(points);
  const held = points.filter((point) => run.solutionOf[point] >= 0);
  const from = held.length >= most ? held : points;
  return Array.from({ length: most }, (_, step) => from[Math.floor((step * from.length) / most)]);
}

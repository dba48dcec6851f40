// Limits, weights and the knee. This repeats analysis/choosing.py operation by operation, so that the page and
// `modeco pick` round alike.

import { extent, signs } from "runs.js";

/** Return the points within the limits. `lower` and `upper` have a number or null for each objective. */
export function pointsWithin(run, lower, upper) {
  let { points } = run;
  run.columns.forEach((column, objective) => {
    if (lower[objective] === null && upper[objective] === null) return;
    const low = lower[objective] ?? -Infinity;
    const high = upper[objective] ?? Infinity;
    points = points.filter((point) => column[point] >= low && column[point] <= high);
  });
  return points;
}

export function areValid(weights) {
  const sum = weights.reduce((total, weight) => total + weight);
  return weights.every((weight) => weight >= 0) && sum > 0 && sum < Infinity;
}

/** Return each point's weighted sum, with the objectives minimised and, if extents are given, scaled by them. */
function weightedSums(run, points, weights, extents) {
  const sums = new Float64Array(points.length);
  run.columns.forEach((column, objective) => {
    const sign = signs[objective];
    const weight = weights[objective];
    const [low, high] = extents?.[objective] ?? [0, 0];
    const best = sign > 0 ? low : -high;
    const span = high - low || 1;
    for (let place = 0; place < points.length; place++) {
      sums[place] += ((column[points[place]] * sign - best) / span) * weight;
    }
  });
  return sums;
}

/** The knee ignores the objectives with a limit on their worse side, unless all have one. */
function kneeSums(run, points, lower, upper) {
  const isFree = signs.map((sign, objective) => (sign > 0 ? upper : lower)[objective] === null);
  const areAllLimited = !isFree.includes(true);
  const weights = isFree.map((free) => (free || areAllLimited ? 1 : 0));
  return weightedSums(run, points, weights, run.columns.map((column) => extent(column, points)));
}

/** Return the best of these points, or null if there are none or the weights are not valid. */
export function bestPoint(run, points, { lower, upper, byWeights, weights, isUnscaled }) {
  if (!points.length || (byWeights && !areValid(weights))) return null;
  const extents = isUnscaled ? null : run.extents;
  const sums = byWeights ? weightedSums(run, points, weights, extents) : kneeSums(run, points, lower, upper);
  const ties = weightedSums(run, points, signs.map(() => 1), run.extents);
  let best = 0;
  for (let place = 1; place < points.length; place++) {
    if (sums[place] < sums[best] || (sums[place] === sums[best] && ties[place] < ties[best])) best = place;
  }
  return points[best];
}

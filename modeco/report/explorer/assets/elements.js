// The elements of a run's solutions: members of a set, links of a route, or values of variables.

import { linkName } from "routes.js";
import { hasLinks, layout, valueName, variableName } from "runs.js";
import { byName } from "text.js";

const MOST_VALUES = 20; // a variable with more, and with no list of options, is given as a range
const MOST_PAIRS = 50_000; // unused links or placings past this are counted but not named

/** Return the variables whose values are too many to be elements. */
function continuousVariables({ codes, starts, options }) {
  const size = layout === "values" ? starts[1] : 0;
  return [...Array(size).keys()].filter((place) => {
    if (options[place]?.length) return false;
    const seen = new Set();
    for (let cell = place; cell < codes.length && seen.size <= MOST_VALUES; cell += size) seen.add(codes[cell]);
    return seen.size > MOST_VALUES;
  });
}

// An element is a pair of numbers, stored as first * labels.length + second. The second is a label's number.
// For each layout, `firstOf` gives the first, or -1 where a label ends no element. `name` names a pair, and `all`
// lists what is possible: the names or null, and their number or null.

const members = {
  firstOf: () => 0,
  name: (run, _, code) => run.labels[code],
  all: (run) => [run.elements.length ? run.elements : null, run.elementCount],
};

const links = {
  firstOf: ({ codes }, cell, start, end) => codes[cell === start ? end - 1 : cell - 1],
  name: (run, from, to) => linkName(run, [run.labels[from], run.labels[to]]),
  all(run) {
    const size = run.places.length; // of which some may be in no solution
    const total = (size * (size - 1)) / (run.isDirected ? 1 : 2);
    const isLink = (from, to) => (run.isDirected ? from !== to : from < to);
    const namesFrom = (place, from) =>
      run.places.filter((_, to) => isLink(from, to)).map((other) => linkName(run, [place, other]));
    return [total > MOST_PAIRS ? null : run.places.flatMap(namesFrom).sort(byName), total];
  },
};

const openLinks = { ...links, firstOf: ({ codes }, cell, start) => (cell === start ? -1 : codes[cell - 1]) };

const placings = {
  firstOf: (run, cell, start) => cell - start,
  name: (run, place, code) => `${variableName(run, place)}: ${valueName(run.labels[code])}`,
  all(run) {
    const total = run.starts[1] * run.labels.length;
    return [total > MOST_PAIRS ? null : pairNames(run, run.starts[1]), total];
  },
};

const valueText = (run, place, label) => `${variableName(run, place)} = ${label}`;
const values = {
  firstOf: placings.firstOf,
  name: (run, place, code) => valueText(run, place, run.labels[code]),
  all(run) {
    const names = run.options.flatMap((options, place) => options.map((label) => valueText(run, place, label)));
    return run.options.length ? [names, names.length] : [null, null];
  },
};

const rules = {
  set: members,
  chain: members,
  "round trip": links,
  "open path": openLinks,
  routes: links,
  order: placings,
  assignment: placings,
  values,
}[layout];

function pairNames(run, firsts) {
  return [...Array(firsts).keys()].flatMap((first) => run.labels.map((_, code) => rules.name(run, first, code)));
}

/** Return the number of the element at each cell of the run's codes, or -1, and the key of each element. */
function numberElements(run, continuous) {
  const { codes, starts, labels } = run;
  const isContinuous = new Uint8Array(continuous.length ? starts[1] : 0);
  for (const place of continuous) isContinuous[place] = 1;
  const isUnordered = hasLinks && !run.isDirected;
  const ids = new Int32Array(codes.length).fill(-1);
  const numbers = new Map();
  for (let solution = 0; solution < run.solutionCount; solution++) {
    const start = starts[solution];
    const end = starts[solution + 1];
    for (let cell = start; cell < end; cell++) {
      if (continuous.length && isContinuous[cell - start]) continue;
      const first = rules.firstOf(run, cell, start, end);
      if (first < 0) continue;
      const second = codes[cell];
      const key = isUnordered && first > second ? second * labels.length + first : first * labels.length + second;
      let id = numbers.get(key);
      if (id === undefined) {
        id = numbers.size;
        numbers.set(key, id);
      }
      ids[cell] = id;
    }
  }
  return { ids, keys: [...numbers.keys()] };
}

function indexed(run) {
  const { starts, labels } = run;
  const continuous = continuousVariables(run);
  const { ids, keys } = numberElements(run, continuous);
  const pairOf = (id) => [Math.floor(keys[id] / labels.length), keys[id] % labels.length];
  const [possible, possibleCount] = rules.all(run);
  return {
    count: keys.length,
    continuous,
    possible,
    possibleCount,
    /** Return the numbers of a solution's elements, with -1 for a continuous variable or the start of a path. */
    idsAt: (point) => ids.subarray(starts[run.solutionOf[point]], starts[run.solutionOf[point] + 1]),
    nameOf: (id) => rules.name(run, ...pairOf(id)),
    linkOf: (id) => pairOf(id).map((code) => labels[code]),
  };
}

const cache = new Map();

/** Return the run's elements, numbered from 0. */
export function elementsOf(run) {
  if (!cache.has(run)) cache.set(run, indexed(run));
  return cache.get(run);
}

/** Return for each element how many of these points' solutions have it. */
export function tally(elements, points) {
  const counts = new Uint32Array(elements.count);
  const last = new Int32Array(elements.count).fill(-1); // the last point that was counted for each
  for (const point of points) {
    const ids = elements.idsAt(point);
    for (let place = 0; place < ids.length; place++) {
      const id = ids[place];
      if (id < 0 || last[id] === point) continue; // two elements of a set may have one label
      counts[id]++;
      last[id] = point;
    }
  }
  return counts;
}

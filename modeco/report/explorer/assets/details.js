// A solution in its problem's own terms, and how two differ. Both follow the layout that its kind declares.

import { chips, element, fillInSteps, longTable, swatch } from "dom.js";
import { lineColour, mapFigure, mapGrid, shapesOf } from "maps.js";
import { depotOf, linkName, linksOf, planMaps, routeMaps, routesOf } from "routes.js";
import { hasLinks, labelsOf, layout, noun, valueName, variableName } from "runs.js";
import { capitalised, count, counted, shownLabel } from "text.js";

const MOST_NAMED_LINES = 12;
// How many names a list shows until it is asked for more.
const FIRST_CHANGES = 18;
const FIRST_STOPS = 40;
const FIRST_LABELS = 120;
const FIRST_VEHICLES = 10;

const heading = (text) => element("h3", {}, text);
const valueText = (label) => (label === undefined ? "" : valueName(shownLabel(label)));

/** Return the items of two lists as those in both, only in the first and only in the second. */
function split(before, after, keyOf = (item) => item) {
  const old = new Set(before.map(keyOf));
  const current = new Set(after.map(keyOf));
  return {
    common: after.filter((item) => old.has(keyOf(item))),
    dropped: before.filter((item) => !current.has(keyOf(item))),
    added: after.filter((item) => !old.has(keyOf(item))),
  };
}

function changeLists({ common, dropped, added }, what, nameOf = (item) => item) {
  function part(className, verb, items) {
    const title = heading(`${verb} ${counted(items.length, what)}`);
    return element("div", { className }, title, chips(items.map(nameOf), "ul", FIRST_CHANGES));
  }
  return [part("only-selected", "Adds", added), part("only-kept", "Drops", dropped), part("common", "Keeps", common)];
}

/** Return the numbers in a longest increasing subsequence. */
function longestIncreasing(numbers) {
  const ends = []; // ends[n] is the least last number of an increasing subsequence of n + 1 numbers
  const before = new Map();
  for (const number of numbers) {
    const length = ends.findLastIndex((end) => end < number) + 1;
    before.set(number, ends[length - 1]);
    ends[length] = number;
  }
  const found = new Set();
  for (let number = ends.at(-1); number !== undefined; number = before.get(number)) found.add(number);
  return found;
}

// Each layout has a view: `describe` returns the elements that show one solution, and `compare` those for two.

const members = (tag) => ({
  describe: (run, labels) => [heading(counted(labels.length, noun)), chips(labels, tag, FIRST_LABELS)],
  compare: (before, after) => changeLists(split(before, after), noun),
});

/** Compare two solutions by their links. `draw` is `routeMaps` or `planMaps`. */
function linkChanges(run, before, after, draw) {
  const keyOf = (link) => JSON.stringify(run.isDirected ? link : link.toSorted());
  // A vehicle with one stop goes there and back by one link.
  const distinct = (labels) => [...new Map(linksOf(labels).map((link) => [keyOf(link), link])).values()];
  const parts = split(distinct(before), distinct(after), keyOf);
  const layers = [
    { shapes: parts.common, className: "common" },
    { shapes: parts.dropped, className: "only-kept" },
    { shapes: parts.added, className: "only-selected" },
  ];
  return [
    draw(run, after, layers, "Added links are solid red, and dropped ones dashed."),
    ...changeLists(parts, "link", (link) => linkName(run, link)),
  ];
}

const oneRoute = (ending) => ({
  describe: (run, labels) => [
    routeMaps(run, labels, [{ shapes: linksOf(labels) }]),
    heading(`${counted(labels.length, noun)}, ${ending}`),
    chips(labels, "ol", FIRST_STOPS),
  ],
  compare: (before, after, { run }) => linkChanges(run, before, after, routeMaps),
});

const stopsOf = (labels) => labels.filter((label) => label !== labels[0]);

function placeList(className, title, places) {
  return places.length ? [element("div", { className }, heading(title), chips(places, "ul", FIRST_CHANGES))] : [];
}

function vehicleList(routes) {
  function item([number, [, ...stops]]) {
    const title = `Vehicle ${number + 1}: ${counted(stops.length, noun)}`;
    const titleLine = element("h4", {}, swatch("■", lineColour(number)), title);
    return element("div", {}, titleLine, chips(stops, "ol", FIRST_STOPS));
  }
  const list = element("div", { className: "vehicles" });
  return [list, fillInSteps(list, [...routes.entries()], (some) => some.map(item), FIRST_VEHICLES)];
}

const plan = {
  describe(run, labels) {
    const routes = routesOf(labels);
    const layers = routes.map((stops, number) => ({ shapes: linksOf(stops), colour: lineColour(number) }));
    const visited = new Set([depotOf(run), ...labels]);
    const unvisited = run.places.filter((place) => !visited.has(place));
    const vehicles = counted(routes.length, "vehicle");
    return [
      planMaps(run, labels, layers, ""),
      heading(routes.length ? `${vehicles}, from ${labels[0]} and back` : "No vehicle sets out"),
      ...vehicleList(routes),
      ...placeList("unvisited", `Does not visit ${counted(unvisited.length, "place")}`, unvisited),
    ];
  },
  compare(before, after, { run }) {
    const [maps, ...links] = linkChanges(run, before, after, planMaps);
    const [old, current] = [before, after].map((labels) => routesOf(labels).length);
    const { added, dropped } = split(stopsOf(before), stopsOf(after));
    return [
      maps,
      heading(`Uses ${counted(current, "vehicle")}, ${old === current ? "as before" : `instead of ${count(old)}`}`),
      ...placeList("now-visited", `Also visits ${counted(added.length, "place")}`, added),
      ...placeList("unvisited", `No longer visits ${counted(dropped.length, "place")}`, dropped),
      ...links,
    ];
  },
};

const order = {
  describe: (run, labels) => [
    heading(`${counted(labels.length, "item")} in order`),
    chips(labels, "ol", FIRST_LABELS),
  ],
  // One item that moves shifts many, so this lists the fewest moves that turn one order into the other.
  compare(before, after) {
    const was = new Map(before.map((label, place) => [label, place]));
    const staying = longestIncreasing(after.filter((label) => was.has(label)).map((label) => was.get(label)));
    const position = (place) => (place === undefined ? "" : count(place + 1));
    const moves = [];
    after.forEach((label, place) => {
      if (!staying.has(was.get(label))) moves.push([label, position(was.get(label)), position(place)]);
    });
    return [
      heading(`Moves ${counted(moves.length, "item")}, and keeps the order of the rest`),
      longTable(["Item", "From position", "To position"], moves),
      heading("The selected order"),
      chips(after, "ol", FIRST_LABELS),
    ];
  },
};

const variables = {
  describe: (run, labels) => [
    heading("Its choices"),
    longTable([capitalised(noun), "Value"], labels.map((label, place) => [variableName(run, place), valueText(label)])),
  ],
  compare(before, after, selected, kept) {
    const byName = ({ run }, labels) => new Map(labels.map((label, place) => [variableName(run, place), label]));
    const old = byName(kept, before);
    const current = byName(selected, after);
    const names = [...new Set([...current.keys(), ...old.keys()])];
    const changed = names.filter((name) => old.get(name) !== current.get(name));
    const rows = changed.map((name) => [name, valueText(old.get(name)), valueText(current.get(name))]);
    return [
      heading(`Changes ${count(changed.length)} of ${counted(names.length, "choice")}`),
      longTable([capitalised(noun), "Kept", "Selected"], rows),
    ];
  },
};

const view = {
  set: members("ul"),
  chain: members("ol"),
  "round trip": oneRoute("and back to the first"),
  "open path": oneRoute("from the first to the last"),
  routes: plan,
  order,
  assignment: variables,
  values: variables,
}[layout];

/** Return a map of the chosen elements. A line through more than two points gets its own colour, as lines overlap. */
function chosenFigure(drawing, labels) {
  const isLine = (label) => drawing.elements.get(label)?.length > 2;
  const lines = [...new Set(labels.filter(isLine))];
  const colourOf = (number) => lineColour(number + 1); // the first is the blue of marks and links
  const marksAndLinks = labels.filter((label) => !isLine(label));
  const layers = [
    { shapes: shapesOf(drawing, marksAndLinks), className: "chosen" },
    ...lines.map((line, number) => ({
      shapes: shapesOf(drawing, [line]),
      className: "chosen",
      colour: colourOf(number),
    })),
  ];
  const figure = mapFigure(drawing, layers, `The chosen ${noun}s are in colour, and the others grey.`);
  if (lines.length && lines.length <= MOST_NAMED_LINES) {
    const entries = lines.map((line, number) => element("li", {}, swatch("■", colourOf(number)), line));
    figure.lastChild.append(element("ul", { className: "legend" }, ...entries));
  }
  return figure;
}

function changesFigure(drawing, { common, dropped, added }) {
  const layers = [
    { shapes: shapesOf(drawing, common), className: "chosen" },
    { shapes: shapesOf(drawing, dropped), className: "only-kept" },
    { shapes: shapesOf(drawing, added), className: "only-selected" },
  ];
  return mapFigure(drawing, layers, `Added ${noun}s are solid red, dropped ones dashed, and those in both blue.`);
}

/** Return the maps on which a solution's labels are elements. Those of routes come with their lists. */
const elementMaps = (run, figureOf) => (hasLinks ? [] : [mapGrid(run.drawings.map(figureOf))]);

export function description(solution) {
  const labels = labelsOf(solution);
  const maps = elementMaps(solution.run, (drawing) => chosenFigure(drawing, labels));
  return [...maps, ...view.describe(solution.run, labels)];
}

export function comparison(kept, selected) {
  const before = labelsOf(kept);
  const after = labelsOf(selected);
  const maps = elementMaps(selected.run, (drawing) => changesFigure(drawing, split(before, after)));
  return [...maps, ...view.compare(before, after, selected, kept)];
}

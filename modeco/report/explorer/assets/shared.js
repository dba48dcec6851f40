// Which elements are in all of the solutions within the limits, which in some, and which in none.

import { byId, chips, element, fillInSteps, longTable } from "dom.js";
import { elementsOf, tally } from "elements.js";
import { mapFigure, shapesOf } from "maps.js";
import { depotOf } from "routes.js";
import { hasLinks, layout, noun, objectives, runs, variableName } from "runs.js";
import { state, update, watch } from "state.js";
import { count, counted, isNumber, percent, shown } from "text.js";

const SLICES = 24; // of the front, in the strip beside an element
const SHADES = 8; // of the elements on a map
const MOST_LINKS = 5000;
const FIRST_NAMES = 30; // that a list shows until it is asked for more
const FIRST_SHARES = 12;
const NOUNS = { order: "placing", assignment: "placing", values: "value" };
const ELEMENT_NOUN = hasLinks ? "link" : (NOUNS[layout] ?? noun);

let found; // what countElements found last

/** Count the elements in slices of the front, which is sorted by the first objective. */
function countElements() {
  const { run } = state;
  const elements = elementsOf(run);
  const points = state.within.get(run).filter((point) => run.solutionOf[point] >= 0);
  const number = Math.min(SLICES, points.length);
  const edge = (slice) => Math.floor((slice * points.length) / number);
  const slices = Array.from({ length: number }, (_, slice) => ({
    size: edge(slice + 1) - edge(slice),
    counts: tally(elements, points.subarray(edge(slice), edge(slice + 1))),
  }));
  const counts = new Uint32Array(elements.count);
  for (const slice of slices) {
    for (let id = 0; id < counts.length; id++) counts[id] += slice.counts[id];
  }
  const used = [...counts.keys()].filter((id) => counts[id]).sort((a, b) => counts[b] - counts[a]);
  found = { run, elements, points, slices, counts, used };
}

function scope() {
  const { run, points } = found;
  const within = state.within.get(run).length;
  const isLimited = within < run.points.length;
  const where = (runs.length > 1 ? ` of ${run.name}` : "") + (isLimited ? " within the limits" : "");
  const start = `Counted over ${counted(points.length, "solution")}${where}`;
  if (points.length === within && run.points.length === run.total) return `${start}.`;
  return !isLimited && run.showsAllElements
    ? `${start}. “Every” and “no” hold for all ${count(run.total)}, but shares and ranges are estimates.`
    : `${start}. The page leaves out the others, which may differ.`;
}

function shareItem(id) {
  const { elements, slices, counts, points } = found;
  const name = elements.nameOf(id);
  const has = (point) => elements.idsAt(point).includes(id);
  const onclick = () => update({ marked: state.marked?.id === id ? null : { id, name, has } });
  const stops = slices.map(({ size, counts }, slice) => {
    const [from, to] = [slice, slice + 1].map((edge) => (100 * edge) / slices.length);
    return `rgb(31 95 168 / ${(counts[id] / size).toFixed(2)}) ${from}% ${to}%`;
  });
  return element(
    "li",
    {},
    element("button", { onclick, value: id, ariaPressed: String(state.marked?.id === id) }, name),
    element("span", { className: "share" }, percent(counts[id] / points.length)),
    element("span", { className: "strip", style: `background: linear-gradient(to right, ${stops.join(",")})` }),
  );
}

function fillColumn(id, title, total, ...contents) {
  const heading = element("h3", {}, total === null ? title : `${title}: ${counted(total, ELEMENT_NOUN)}`);
  byId(id).replaceChildren(heading, ...contents);
}

const hint = (text) => element("p", { className: "hint" }, text);

function drawUnused(matches) {
  const { elements, used } = found;
  if (!elements.possible) {
    const total = elements.possibleCount === null ? null : elements.possibleCount - used.length;
    const why = "They are too many to list, or the run folder does not name them.";
    fillColumn("in-none", "In no solution", total, hint(total === 0 ? "" : why));
    return;
  }
  const names = new Set(used.map(elements.nameOf));
  const unused = elements.possible.filter((name) => !names.has(name));
  fillColumn("in-none", "In no solution", unused.length, chips(unused.filter(matches), "ul", FIRST_NAMES));
}

function drawLists() {
  const { elements, points, counts, used } = found;
  const wanted = byId("search").value.toLowerCase();
  const matches = (name) => name.toLowerCase().includes(wanted);
  const matching = (ids) => (wanted ? ids.filter((id) => matches(elements.nameOf(id))) : ids);
  const always = used.filter((id) => counts[id] === points.length);
  const sometimes = used.slice(always.length);
  const names = matching(always).map(elements.nameOf);
  fillColumn("in-all", "In every solution", always.length, chips(names, "ul", FIRST_NAMES));
  const list = element("ul", { className: "shares" });
  const more = fillInSteps(list, matching(sometimes), (ids) => ids.map(shareItem), FIRST_SHARES);
  const help = `Each strip runs from low to high ${objectives[0]}. Click a name to mark its solutions in the plots.`;
  fillColumn("in-some", "In some", sometimes.length, hint(sometimes.length ? help : ""), list, more);
  drawUnused(matches);
  drawRanges(matches);
  // Where every variable is continuous, the three lists would be empty.
  document.querySelector("#elements .columns").hidden = !points.length || !(elements.count || elements.possibleCount);
}

function rangeRow(place) {
  const { run, points } = found;
  const labels = Array.from(points, (point) => run.labels[run.codes[run.starts[run.solutionOf[point]] + place]]);
  if (!labels.every(isNumber)) return [variableName(run, place), "", counted(new Set(labels).size, "value"), ""];
  const sorted = Float64Array.from(labels, Number).sort();
  const middle = (sorted.length - 1) / 2;
  const median = (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
  return [variableName(run, place), ...[sorted[0], median, sorted.at(-1)].map(shown)];
}

function drawRanges(matches) {
  const { run, elements, points } = found;
  const places = points.length ? elements.continuous.filter((place) => matches(variableName(run, place))) : [];
  const table = longTable(["Variable", "Least", "Median", "Greatest"], places, rangeRow);
  byId("ranges").replaceChildren(...(places.length ? [element("h3", {}, "Variables with many values"), table] : []));
}

/** Return a layer for each shade, and one for the elements in every solution. `shapesOfId` draws one element. */
function shadedLayers(ids, shapesOfId) {
  const { points, counts } = found;
  const layers = Array.from({ length: SHADES }, (_, shade) => ({ shapes: [], opacity: (shade + 0.4) / SHADES }));
  layers.push({ shapes: [], className: "always" });
  for (const id of ids) {
    const shade = Math.floor((SHADES * counts[id]) / points.length);
    layers[shade].shapes.push(...shapesOfId(id));
  }
  return layers;
}

function linkFigures() {
  const { run, elements, used } = found;
  const commonest = used.slice(0, Math.max(MOST_LINKS, run.places.length));
  const layers = shadedLayers(commonest, (id) => [elements.linkOf(id)]);
  const visited = new Set(used.flatMap(elements.linkOf));
  const hollow = visited.size < run.places.length ? " No solution visits the hollow places." : "";
  const remark = `Thick black links are in every solution. The rarer a link, the fainter it is.${hollow}`;
  return run.drawings.map((drawing) => mapFigure(drawing, layers, remark, { first: depotOf(run), visited }));
}

function memberFigures() {
  const { run, elements, used } = found;
  const remark = `Black ${noun}s are in every solution, and grey ones in none. Rare ones are a faint blue.`;
  return run.drawings.map((drawing) => {
    const layers = shadedLayers(used, (id) => shapesOf(drawing, [elements.nameOf(id)]));
    return mapFigure(drawing, layers, remark);
  });
}

function sharedFigures() {
  if (!found.points.length || !found.run.drawings.length) return [];
  if (hasLinks) return linkFigures();
  return layout === "set" || layout === "chain" ? memberFigures() : [];
}

export function startShared() {
  byId("search").oninput = drawLists;
  watch(["within", "run"], () => {
    countElements();
    byId("elements-scope").textContent = scope();
    drawLists();
    byId("shared-maps").replaceChildren(...sharedFigures());
  });
  watch(["marked"], () => {
    for (const button of document.querySelectorAll(".shares button")) {
      button.ariaPressed = String(Number(button.value) === state.marked?.id);
    }
  });
}

// Drawing the links of round trips, open paths and the routes of several vehicles. A link is a pair of labels.

import { element, svgElement } from "dom.js";
import { layout } from "runs.js";
import { byName, shortened } from "text.js";

const WIDTH = 520;
const MOST_NAMES = 60; // as in the picture of `modeco pick`

/** Return a solution's links. Routes close like one round trip, as each is followed by the depot. */
export function linksOf(labels) {
  const links = labels.map((label, place) => [label, labels[(place + 1) % labels.length]]);
  return layout === "open path" ? links.slice(0, -1) : links;
}

/** Return each vehicle's stops, starting with the depot. */
export function routesOf(labels) {
  const routes = [];
  for (const label of labels) {
    if (label === labels[0]) routes.push([]);
    routes.at(-1).push(label);
  }
  return routes;
}

/** Return the depot, which starts the first plan that is not empty. */
export const depotOf = (run) => (layout === "routes" ? run.labels[0] : undefined);

// As in analysis/plots.py. Steps of the golden angle never repeat a hue, and keep successive ones far apart.
export const routeColour = (number) => `hsl(${(212 + 137.5 * number) % 360} 70% ${[40, 50, 32][number % 3]}%)`;

export const linkName = (run, link) => (run.isDirected ? link.join(" → ") : link.toSorted(byName).join(" – "));

/** Return each place's position in the drawing, with north up and one scale for both axes, and its height. */
function fitted(places, points, margin) {
  const [xs, ys] = [0, 1].map((side) => points.map((point) => point[side]));
  const [left, top] = [Math.min(...xs), Math.max(...ys)];
  const [width, height] = [Math.max(...xs) - left, top - Math.min(...ys)];
  const scale = 1 / (Math.max(width / (WIDTH - 2 * margin), height / 300) || 1);
  const start = (WIDTH - width * scale) / 2;
  const position = ([x, y]) => [start + (x - left) * scale, 20 + (top - y) * scale];
  return [new Map(places.map((place, number) => [place, position(points[number])])), height * scale + 40];
}

function placeDot(place, [x, y], radius, { first, visited }) {
  const title = svgElement("title", {}, place);
  if (place === first && layout === "routes") {
    return svgElement("rect", { x: x - 5, y: y - 5, width: 10, height: 10, class: "depot" }, title);
  }
  const look = visited && !visited.has(place) ? { r: radius + 0.5, class: "unvisited" } : {};
  return svgElement("circle", { cx: x, cy: y, r: place === first ? 5 : radius, ...look }, title);
}

function placeMark(place, [x, y], dot, nameSide) {
  if (!nameSide) return [dot];
  const where = { x: x + 7 * nameSide, y: y + 4, "text-anchor": nameSide > 0 ? "start" : "end" };
  return [dot, svgElement("text", where, shortened(place, 14))];
}

function drawing(caption, places, points, layers, marked) {
  const hasNames = places.length <= MOST_NAMES;
  const [positions, height] = fitted(places, points, hasNames ? 100 : 10);
  const paths = layers.map(({ links, className = "", opacity = 1, colour }) => {
    const drawable = links.filter((link) => link.every((place) => positions.has(place)));
    const d = drawable.map(([from, to]) => `M${positions.get(from)}L${positions.get(to)}`).join("");
    return svgElement("path", { d, class: className, opacity, ...(colour && { style: `stroke: ${colour}` }) });
  });
  const radius = Math.min(3, 22 / Math.sqrt(places.length));
  const marks = [...positions].flatMap(([place, position]) => {
    const nameSide = hasNames && (position[0] < WIDTH / 2 - 1 ? -1 : 1);
    return placeMark(place, position, placeDot(place, position, radius, marked), nameSide);
  });
  const svg = svgElement("svg", { viewBox: `0 0 ${WIDTH} ${height}`, role: "img", "aria-label": caption }, ...paths);
  svg.append(...marks);
  return element("figure", {}, svg, element("figcaption", {}, caption));
}

/**
 * Return a drawing of the layers of links on each of the run's maps.
 * `marked.first` is a place to draw larger. If `marked.visited` is a set of places, the others are drawn hollow.
 */
export function mapDrawings(run, layers, remark, marked) {
  const caption = (name) => `On the map of ${name}. ${remark}`;
  return run.maps.map(([name, points]) => drawing(caption(name), run.places, points, layers, marked));
}

function ring(count) {
  const angles = Array.from({ length: count }, (_, place) => (2 * Math.PI * (place + 0.5)) / count);
  return angles.map((angle) => [Math.sin(angle), Math.cos(angle)]);
}

/** Return those drawings for one round trip or open path. Without a map, its stops are drawn in a ring. */
export function routeMaps(run, stops, layers, remark = "") {
  const figures = mapDrawings(run, layers, remark, { first: stops[0] });
  if (!figures.length) {
    const caption = `The input has no coordinates, so the stops run clockwise from the large dot. ${remark}`;
    figures.push(drawing(caption, stops, ring(stops.length), layers, { first: stops[0] }));
  }
  return element("div", { className: "maps" }, ...figures);
}

/** Return those drawings for the routes of several vehicles. Without a map, the stops form a ring round the depot. */
export function planMaps(run, labels, layers, remark) {
  const first = depotOf(run);
  const marked = { first, visited: new Set([first, ...labels]) };
  const hollow = run.places.every((place) => marked.visited.has(place)) ? "" : ", and hollow places are not visited";
  const key = `The square is the depot${hollow}. ${remark}`;
  const figures = mapDrawings(run, layers, key, marked);
  if (!figures.length && first !== undefined) {
    const places = [...new Set([...marked.visited, ...run.places])];
    const caption = `The input has no coordinates, so the stops run clockwise. ${key}`;
    figures.push(drawing(caption, places, [[0, 0], ...ring(places.length - 1)], layers, marked));
  }
  return element("div", { className: "maps" }, ...figures);
}

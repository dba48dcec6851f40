// Drawing the links of round trips. A link is a pair of labels.

import { element, svgElement } from "dom.js";
import { byName, shortened } from "text.js";

const WIDTH = 520;
const MOST_NAMES = 60; // as in the picture of `modeco pick`

export const linksOf = (labels) => labels.map((label, place) => [label, labels[(place + 1) % labels.length]]);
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

function placeMark(place, [x, y], radius, nameSide) {
  const dot = svgElement("circle", { cx: x, cy: y, r: radius }, svgElement("title", {}, place));
  if (!nameSide) return [dot];
  const where = { x: x + 7 * nameSide, y: y + 4, "text-anchor": nameSide > 0 ? "start" : "end" };
  return [dot, svgElement("text", where, shortened(place, 14))];
}

function drawing(caption, places, points, layers, first) {
  const hasNames = places.length <= MOST_NAMES;
  const [positions, height] = fitted(places, points, hasNames ? 100 : 10);
  const paths = layers.map(({ links, className = "", opacity = 1 }) => {
    const drawable = links.filter((link) => link.every((place) => positions.has(place)));
    const d = drawable.map(([from, to]) => `M${positions.get(from)}L${positions.get(to)}`).join("");
    return svgElement("path", { d, class: className, opacity });
  });
  const radius = Math.min(3, 22 / Math.sqrt(places.length));
  const marks = [...positions].flatMap(([place, position]) =>
    placeMark(place, position, place === first ? 5 : radius, hasNames && (position[0] < WIDTH / 2 - 1 ? -1 : 1)),
  );
  const svg = svgElement("svg", { viewBox: `0 0 ${WIDTH} ${height}`, role: "img", "aria-label": caption }, ...paths);
  svg.append(...marks);
  return element("figure", {}, svg, element("figcaption", {}, caption));
}

/** Return a drawing of the layers of links on each of the run's maps. `first` is a place to draw larger. */
export function mapDrawings(run, layers, remark, first) {
  const caption = (name) => `On the map of ${name}. ${remark}`;
  return run.maps.map(([name, points]) => drawing(caption(name), run.places, points, layers, first));
}

/** Return those drawings for one round trip. Without a map, its stops are drawn in a ring. */
export function routeMaps(run, stops, layers, remark = "") {
  const figures = mapDrawings(run, layers, remark, stops[0]);
  if (!figures.length) {
    const angles = stops.map((_, place) => (2 * Math.PI * (place + 0.5)) / stops.length);
    const ring = angles.map((angle) => [Math.sin(angle), Math.cos(angle)]);
    const caption = `The input has no coordinates, so the stops run clockwise from the large dot. ${remark}`;
    figures.push(drawing(caption, stops, ring, layers, stops[0]));
  }
  return element("div", { className: "maps" }, ...figures);
}

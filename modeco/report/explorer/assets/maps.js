// Drawing solutions on the maps that their kind declares. report/maps.py does so for `modeco pick`.
//
// A drawing is {title, points, elements}: maps from a point's label to [x, y], and from an element's label to the
// labels of its points. A shape is a list of points' labels: it marks one point, or is a line through several.
// A layer is {shapes, className, opacity, colour}, and later layers cover earlier ones.

import { element, svgElement } from "dom.js";
import { layout } from "runs.js";
import { shortened } from "text.js";

const WIDTH = 520;
const MOST_HEIGHT = 300;
const TOP_MARGIN = 20;
const MOST_NAMED_POINTS = 60;
const LONGEST_NAME = 14;
const LONGEST_TITLE = 200;

/** Return the colour of a route or line. Steps of the golden angle keep successive hues far apart. */
export function lineColour(number) {
  const hue = (212 + 137.5 * number) % 360;
  const lightness = [40, 50, 32][number % 3];
  return `hsl(${hue} 70% ${lightness}%)`;
}

/** Return the shapes of those of these elements that the drawing has. */
export function shapesOf(drawing, labels) {
  return labels.map((label) => drawing.elements.get(label)).filter(Boolean);
}

function range(values) {
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}

/** Return each point's position in the picture, with north up and one scale for both axes, and its height. */
function fitted(points, sideMargin) {
  const [left, right] = range(Array.from(points.values(), ([x]) => x));
  const [bottom, top] = range(Array.from(points.values(), ([, y]) => y));
  const unitsPerPixel = Math.max((right - left) / (WIDTH - 2 * sideMargin), (top - bottom) / MOST_HEIGHT) || 1;
  const start = (WIDTH - (right - left) / unitsPerPixel) / 2;
  const positions = new Map();
  for (const [label, [x, y]] of points) {
    positions.set(label, [start + (x - left) / unitsPerPixel, TOP_MARGIN + (top - y) / unitsPerPixel]);
  }
  return { positions, height: (top - bottom) / unitsPerPixel + 2 * TOP_MARGIN };
}

/** Return a layer's lines as one path, and a circle for each of its marks. */
function layerElements({ shapes, className = "", opacity = 1, colour }, positions, markRadius) {
  const drawable = shapes.filter((shape) => shape.every((point) => positions.has(point)));
  const lines = drawable.filter((shape) => shape.length > 1);
  const d = lines.map((line) => `M${line.map((point) => positions.get(point)).join("L")}`).join("");
  const path = svgElement("path", { d, class: className, opacity });
  if (colour) path.style.stroke = colour;
  const marks = drawable
    .filter((shape) => shape.length === 1)
    .map(([point]) => {
      const [cx, cy] = positions.get(point);
      const attributes = { cx, cy, r: markRadius, class: `mark ${className}`, "fill-opacity": opacity };
      return svgElement("circle", attributes, svgElement("title", {}, point));
    });
  return [path, ...marks];
}

function pointDot(label, [x, y], radius, { first, visited }) {
  const title = svgElement("title", {}, label);
  if (label === first && layout === "routes") {
    return svgElement("rect", { x: x - 5, y: y - 5, width: 10, height: 10, class: "depot" }, title);
  }
  if (visited && !visited.has(label)) {
    return svgElement("circle", { cx: x, cy: y, r: radius + 0.5, class: "unvisited" }, title);
  }
  return svgElement("circle", { cx: x, cy: y, r: label === first ? 5 : radius }, title);
}

/** Return a point's name, on the side that faces away from the middle. */
function pointName(label, [x, y], gap) {
  const isLeft = x < WIDTH / 2 - 1;
  const where = isLeft ? { x: x - gap, "text-anchor": "end" } : { x: x + gap, "text-anchor": "start" };
  return svgElement("text", { ...where, y: y + 4 }, shortened(label, LONGEST_NAME));
}

/**
 * Return a figure of a drawing: all its elements faintly, the layers over them, and its points on top.
 * `stops.first` is a point to draw larger. If `stops.visited` is a set of points, the others are drawn hollow.
 */
export function mapFigure(drawing, layers, remark, stops = {}) {
  const hasElements = drawing.elements.size > 0;
  const hasNames = drawing.points.size <= MOST_NAMED_POINTS;
  const { positions, height } = fitted(drawing.points, hasNames ? 100 : 10);
  const radius = Math.min(3, 22 / Math.sqrt(positions.size));
  const background = hasElements ? [{ shapes: [...drawing.elements.values()], className: "unchosen" }] : [];
  const parts = [...background, ...layers].flatMap((layer) => layerElements(layer, positions, radius + 4));
  for (const [label, position] of positions) {
    parts.push(pointDot(label, position, radius, stops));
    if (hasNames) parts.push(pointName(label, position, hasElements ? 10 : 7));
  }
  const caption = drawing.title ? `${shortened(drawing.title, LONGEST_TITLE)}. ${remark}` : remark;
  const svg = svgElement("svg", { viewBox: `0 0 ${WIDTH} ${height}`, role: "img", "aria-label": caption });
  for (const part of parts) svg.append(part); // there may be too many to pass as arguments
  return element("figure", {}, svg, element("figcaption", {}, caption));
}

export const mapGrid = (figures) => element("div", { className: "maps" }, ...figures);

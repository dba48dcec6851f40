// The links and maps of round trips, open paths and the routes of several vehicles. A link is a pair of labels.

import { mapFigure, mapGrid } from "maps.js";
import { layout } from "runs.js";
import { byName } from "text.js";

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

export const linkName = (run, link) => (run.isDirected ? link.join(" → ") : link.toSorted(byName).join(" – "));

/** Return a drawing for a run that has none, with these places in a ring. */
function ringDrawing(places, title) {
  const points = new Map();
  places.forEach((place, number) => {
    const angle = (2 * Math.PI * (number + 0.5)) / places.length;
    points.set(place, [Math.sin(angle), Math.cos(angle)]);
  });
  return { title, points, elements: new Map() };
}

/** Return the maps of one round trip or open path. Without a drawing, its stops form a ring. */
export function routeMaps(run, stops, layers, remark = "") {
  const title = "The input has no coordinates, so the stops run clockwise from the large dot";
  const drawings = run.drawings.length ? run.drawings : [ringDrawing(stops, title)];
  return mapGrid(drawings.map((drawing) => mapFigure(drawing, layers, remark, { first: stops[0] })));
}

/** Return the maps of the routes of several vehicles. Without a drawing, the stops form a ring round the depot. */
export function planMaps(run, labels, layers, remark) {
  const depot = depotOf(run);
  const visited = new Set([depot, ...labels]);
  const hollow = run.places.every((place) => visited.has(place)) ? "" : ", and hollow places are not visited";
  const key = `The square is the depot${hollow}. ${remark}`;
  let { drawings } = run;
  if (!drawings.length && depot !== undefined) {
    const stops = [...new Set([...visited, ...run.places])].filter((place) => place !== depot);
    const ring = ringDrawing(stops, "The input has no coordinates, so the stops run clockwise");
    drawings = [{ ...ring, points: new Map([[depot, [0, 0]], ...ring.points]) }];
  }
  return mapGrid(drawings.map((drawing) => mapFigure(drawing, layers, key, { first: depot, visited })));
}

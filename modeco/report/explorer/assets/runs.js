// The runs, unpacked from what run_data.py wrote.
//
// A "point" is an index into a run's columns. It equals the row of front.csv unless points were left out.

const COLOURS = ["#1f5fa8", "#1a9e77", "#c2489a", "#e8835a", "#5fb0dd", "#7a5230", "#8a9a16", "#30363d"];
const SYMBOLS = [["circle", "●"], ["square", "■"], ["triangle-up", "▲"]];

async function inflated(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let place = 0; place < text.length; place++) bytes[place] = text.charCodeAt(place);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).arrayBuffer();
}

/** Return the least and the greatest of a column's values at these points. */
export function extent(column, points) {
  let low = Infinity;
  let high = -Infinity;
  for (const point of points) {
    if (column[point] < low) low = column[point];
    if (column[point] > high) high = column[point];
  }
  return [low, high];
}

const drawingOf = ({ title, points, elements }) => ({ title, points: new Map(points), elements: new Map(elements) });

/** Return the run's places. Routes whose problem names none have those that are visited or drawn. */
function placesOf(about, labels) {
  if (about.places.length || about.layout !== "routes") return about.places;
  const drawn = about.drawings.flatMap(({ points }) => points.map(([label]) => label));
  return [...new Set([...labels, ...drawn])];
}

/** Return the place of each row among `solutionRows`, or -1. Both are in ascending order. */
function solutionNumbers(rows, solutionRows) {
  const numbers = new Int32Array(rows.length).fill(-1);
  let next = 0;
  rows.forEach((row, point) => {
    if (row !== solutionRows[next]) return;
    numbers[point] = next;
    next++;
  });
  return numbers;
}

async function unpacked(packed, place) {
  const json = async (name) => JSON.parse(new TextDecoder().decode(await inflated(packed[name])));
  const numbers = async (name, type = Uint32Array) => new type(await inflated(packed[name]));
  const [about, labels, rows, values, solutionRows, starts] = await Promise.all([
    json("about"),
    json("labels"),
    numbers("rows"),
    numbers("values", Float64Array),
    numbers("solutionRows"),
    numbers("starts"),
  ]);
  const points = rows.map((_, point) => point);
  const columns = about.objectives.map((_, each) => values.subarray(each * rows.length, (each + 1) * rows.length));
  const [symbol, glyph] = SYMBOLS[Math.floor(place / COLOURS.length) % SYMBOLS.length];
  return {
    ...about,
    places: placesOf(about, labels),
    drawings: about.drawings.map(drawingOf),
    rows,
    points,
    columns,
    extents: columns.map((column) => extent(column, points)),
    labels,
    // Solution s has the labels numbered codes[starts[s]] up to codes[starts[s + 1]].
    codes: await numbers("codes", labels.length <= 2 ** 16 ? Uint16Array : Uint32Array),
    starts,
    solutionOf: solutionNumbers(rows, solutionRows), // by point, and -1 where the solution was left out
    solutionCount: solutionRows.length,
    colour: COLOURS[place % COLOURS.length],
    symbol,
    glyph,
  };
}

export const runs = await Promise.all(JSON.parse(document.getElementById("data").textContent).map(unpacked));
export const { objectives, signs, layout, noun, valueNoun } = runs[0];
export const hasLinks = ["round trip", "open path", "routes"].includes(layout);

/** The least and the greatest value of each objective in all runs. */
export const extents = objectives.map((_, objective) => [
  Math.min(...runs.map((run) => run.extents[objective][0])),
  Math.max(...runs.map((run) => run.extents[objective][1])),
]);

/** Return a solution's labels, or null if the page does not hold them. */
export function labelsOf({ run, point }) {
  const solution = run.solutionOf[point];
  if (solution < 0) return null;
  return Array.from(run.codes.subarray(run.starts[solution], run.starts[solution + 1]), (code) => run.labels[code]);
}

export const valuesOf = ({ run, point }) => run.columns.map((column) => column[point]);
export const numberOf = ({ run, point }) => run.rows[point] + 1;
export const areSame = (first, second) => first?.run === second?.run && first?.point === second?.point;
export const variableName = (run, place) => run.places[place] ?? `${noun} ${place + 1}`;
export const valueName = (label) => (valueNoun ? `${valueNoun} ${label}` : label);

/** Return a name such as "solution 7", with its run if there are several. */
export function nameOf(solution) {
  return `solution ${numberOf(solution)}${runs.length > 1 ? ` of ${solution.run.name}` : ""}`;
}

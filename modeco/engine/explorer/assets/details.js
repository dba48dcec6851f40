// A solution in its problem's own terms, and how two differ. Both follow the layout that its kind declares.

import { chips, element, longTable } from "dom.js";
import { linkName, linksOf, routeMaps } from "routes.js";
import { labelsOf, layout, noun, valueName, variableName } from "runs.js";
import { capitalised, count, counted, shownLabel } from "text.js";

const heading = (text) => element("h3", {}, text);
const valueText = (label) => (label === undefined ? "" : valueName(shownLabel(label)));

/** Return the items of two lists as those in both, only in the first and only in the second. */
function split(before, after, keyOf = (item) => item) {
  const [old, current] = [new Set(before.map(keyOf)), new Set(after.map(keyOf))];
  return {
    common: after.filter((item) => old.has(keyOf(item))),
    dropped: before.filter((item) => !current.has(keyOf(item))),
    added: after.filter((item) => !old.has(keyOf(item))),
  };
}

function changeLists({ common, dropped, added }, what, nameOf = (item) => item) {
  function part(className, verb, items) {
    const title = heading(`${verb} ${counted(items.length, what)}`);
    return element("div", { className }, title, chips(items.map(nameOf), "ul", 18));
  }
  return [part("only-selected", "Adds", added), part("only-kept", "Drops", dropped), part("common", "Keeps", common)];
}

/** Return the numbers in a longest increasing subsequence. */
function longestRise(numbers) {
  const [ends, before] = [[], new Map()];
  for (const number of numbers) {
    const length = ends.findLastIndex((end) => end < number) + 1;
    before.set(number, ends[length - 1]);
    ends[length] = number;
  }
  const found = new Set();
  for (let number = ends.at(-1); number !== undefined; number = before.get(number)) found.add(number);
  return found;
}

const members = (tag) => ({
  describe: (run, labels) => [heading(counted(labels.length, noun)), chips(labels, tag, 120)],
  compare: (before, after) => changeLists(split(before, after), noun),
});

const roundTrip = {
  describe: (run, labels) => [
    routeMaps(run, labels, [{ links: linksOf(labels) }]),
    heading(`${counted(labels.length, noun)}, and back to the first`),
    chips(labels, "ol", 40),
  ],
  compare(before, after, { run }) {
    const keyOf = (link) => JSON.stringify(run.isDirected ? link : link.toSorted());
    const parts = split(linksOf(before), linksOf(after), keyOf);
    const layers = [
      { links: parts.common, className: "common" },
      { links: parts.dropped, className: "only-kept" },
      { links: parts.added, className: "only-selected" },
    ];
    return [
      routeMaps(run, after, layers, "Added links are solid red, and dropped ones dashed."),
      ...changeLists(parts, "link", (link) => linkName(run, link)),
    ];
  },
};

const order = {
  describe: (run, labels) => [heading(`${counted(labels.length, "item")} in order`), chips(labels, "ol", 120)],
  // One item that moves shifts many, so this lists the fewest moves that turn one order into the other.
  compare(before, after) {
    const was = new Map(before.map((label, place) => [label, place]));
    const staying = longestRise(after.filter((label) => was.has(label)).map((label) => was.get(label)));
    const position = (place) => (place === undefined ? "" : count(place + 1));
    const moves = after.flatMap((label, place) =>
      staying.has(was.get(label)) ? [] : [[label, position(was.get(label)), position(place)]],
    );
    return [
      heading(`Moves ${counted(moves.length, "item")}, and keeps the order of the rest`),
      longTable(["Item", "From position", "To position"], moves),
      heading("The selected order"),
      chips(after, "ol", 120),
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
    const [old, current] = [byName(kept, before), byName(selected, after)];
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
  "round trip": roundTrip,
  order,
  assignment: variables,
  values: variables,
}[layout];

export const description = (solution) => view.describe(solution.run, labelsOf(solution));
export const comparison = (kept, selected) => view.compare(labelsOf(kept), labelsOf(selected), selected, kept);

// Building elements. Strings become text nodes, never HTML, so users' names stay text.

import { count } from "text.js";

const AT_FIRST = 60;
const FIRST_ROWS = 30;
const MORE = 1000;

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function svgElement(tag, attributes = {}, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
  made.append(...children);
  return made;
}

export function swatch(glyph, colour) {
  return element("span", { className: "swatch", ariaHidden: "true", style: `color: ${colour}` }, glyph);
}

export function tableRow([heading, ...cells]) {
  const data = cells.map((cell) => element("td", {}, cell));
  return element("tr", {}, element("th", { scope: "row" }, heading), ...data);
}

export function tableHead(headings) {
  return element("thead", {}, element("tr", {}, ...headings.map((text) => element("th", {}, text))));
}

/** Fill `list` with the first items, and return a button that adds more. `build` turns items into elements. */
export function fillInSteps(list, items, build, atFirst = AT_FIRST) {
  const button = element("button", { className: "more", onclick: () => add(MORE) });
  function add(number) {
    list.append(...build(items.slice(list.children.length, list.children.length + number)));
    const left = items.length - list.children.length;
    button.textContent = left > MORE ? `Show more of the other ${count(left)}` : `Show the other ${count(left)}`;
    button.hidden = !left;
  }
  add(atFirst);
  return button;
}

export function chips(names, tag = "ul", atFirst = AT_FIRST) {
  const list = element(tag, { className: "chips" });
  const build = (some) => some.map((name) => element("li", {}, name));
  return element("div", {}, list, fillInSteps(list, names, build, atFirst));
}

export function longTable(headings, items, cellsOf = (cells) => cells) {
  const body = element("tbody");
  const button = fillInSteps(body, items, (some) => some.map((item) => tableRow(cellsOf(item))), FIRST_ROWS);
  return element("div", {}, element("table", {}, tableHead(headings), body), button);
}

/** Return a bar that is filled from the left to this share. */
export function gauge(share, title) {
  const filling = element("div", { style: `width: ${100 * share}%` });
  return element("div", { className: "gauge", role: "img", ariaLabel: title, title }, filling);
}

// Numbers and names as text.

const NUMBER = /^-?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const DECIMALS = new Intl.NumberFormat("en", { maximumSignificantDigits: 7 });
const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });

export const byName = new Intl.Collator("en", { numeric: true }).compare;
export const isNumber = (label) => NUMBER.test(label);
export const count = (number) => WHOLE.format(number);
export const counted = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;
export const capitalised = (text) => text[0].toUpperCase() + text.slice(1);
export const listed = (phrases) => new Intl.ListFormat("en-GB").format(phrases);

export function shown(value) {
  const size = Math.abs(value);
  if (size >= 1e16 || (size > 0 && size < 1e-5)) return Number(value.toPrecision(7)).toExponential();
  return (size >= 1e5 ? WHOLE : DECIMALS).format(value + 0); // adding 0 turns -0 into 0
}

/** Round a label that is a long decimal number, and leave any other as it is. */
export const shownLabel = (label) => (isNumber(label) && /\.\d{8}/.test(label) ? shown(Number(label)) : label);

/** Return a percentage that is 0% or 100% only if the share is exactly that. */
export function percent(share) {
  if (share > 0 && share < 0.01) return "<1%";
  return share > 0.99 && share < 1 ? ">99%" : `${Math.round(100 * share)}%`;
}

export function shortened(text, most) {
  const letters = [...text];
  return letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : text;
}

/** Return a name for a plot, where plotly would otherwise interpret tags and entities. */
export function plotText(text, most = 60) {
  return shortened(text, most).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

export function shellWord(text) {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'"'"'`)}'`;
}

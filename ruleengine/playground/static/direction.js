// Text in right-to-left scripts.
import { element } from "./dom.js";

export const RIGHT_TO_LEFT = "\\u0590-\\u08ff\\ufb1d-\\ufdff\\ufe70-\\ufefc\\u{10800}-\\u{10fff}\\u{1e800}-\\u{1efff}";
const WORD = new RegExp(`([${RIGHT_TO_LEFT}][${RIGHT_TO_LEFT}\\u200c\\u200d]*)`, "u");
const RUN = new RegExp(`([${RIGHT_TO_LEFT}](?:[${RIGHT_TO_LEFT}\\u200c\\u200d ]*[${RIGHT_TO_LEFT}])?)`, "u");
const BEGINS_SO = new RegExp(`^[^\\p{L}\\t\\n]*[${RIGHT_TO_LEFT}]`, "u");

export const isolated = (...children) => element("bdi", {}, ...children);

export const directionOf = (text) => (BEGINS_SO.test(text) ? "rtl" : "ltr");

/** In brackets and columns only the words turn, so that the structure stays in order. */
export const inOrder = (text, turning = WORD) => text.split(turning).map((piece, at) => (at % 2 ? isolated(piece) : piece));

/** A line that begins in such a script runs in its direction. */
export function printed(text, isLine) {
  const dir = isLine ? directionOf(text) : "ltr";
  return element("pre", { className: "output", dir }, dir === "rtl" ? text : inOrder(text, isLine ? WORD : RUN));
}

/** Words of a sentence, with those at these places marked. */
export function withMarks(words, isMarked, rightToLeft) {
  const pieces = words.map((word, at) => [at > 0 && " ", isMarked(at) ? element("mark", {}, word) : word]);
  return element("bdi", { dir: rightToLeft ? "rtl" : "ltr" }, pieces);
}

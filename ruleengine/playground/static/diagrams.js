// The picture above a figure's table. Each has a `node`, and `show(step)`, which gives the part of it to keep in view.
import { withMarks } from "./direction.js";
import { element, fill, svgElement } from "./dom.js";

const LETTER = 7.6, BETWEEN_COLUMNS = 54, BOX_HEIGHT = 24, BETWEEN_BOXES = 10, HEADING = 28;

const isState = (row) => row.words.length === 1;

export function diagramOf(figure, { sentence, drawings }, go) {
  const has = (key) => figure.rows.some((row) => row[key] !== undefined && row[key] !== null);
  const arcs = drawings.querySelector("svg[aria-label=Dependencies]"), dir = sentence.right_to_left ? "rtl" : "ltr";
  if (has("span")) return { className: "diagram", dir, ...chart(figure, sentence.words, go) };
  if (figure.rows.every((row) => "back" in row) && figure.rows.some(isState)) return { className: "diagram", dir, ...trellis(figure, sentence, go) };
  if (has("attaches") && arcs) return { className: "diagram", dir, ...growingArcs(figure, arcs) };
  return figure.rows.some((row) => row.words.length) && { className: "words", dir, ...markedWords(figure, sentence) };
}

/** Entries appear as they are found. */
function stepwise(entries) {
  return (step) => {
    entries.forEach((entry, at) => {
      entry.classList.toggle("later", at > step);
      entry.classList.toggle("current", at === step);
    });
    return entries[step];
  };
}

/** The textbook triangle: the cell in row i and column j holds what spans the positions i to j. Predictions span none. */
function chart({ rows, columns }, words, go) {
  const first = rows.some((row) => row.span && row.span[0] === row.span[1]) ? 0 : 1, column = columns.indexOf("entry");
  const ends = Array.from({ length: words.length + 1 - first }, (_, at) => at + first);
  const cells = ends.map((_, start) => ends.map((end) => element("td", { className: end - first < start ? "" : "cell" })));
  const entries = rows.map((row, step) => {
    const entry = element("div", { className: row.chosen ? "entry chosen" : "entry", onclick: () => go(step) }, row.cells.at(column));
    if (row.span) cells[row.span[0]]?.[row.span[1] - first]?.append(entry);
    return entry;
  });
  const heading = element("tr", {}, element("th"), ends.map((end) => element("th", {}, element("bdi", {}, words[end - 1]), element("sub", {}, ` ${end}`))));
  const body = cells.map((row, start) => element("tr", {}, element("th", { className: "faint" }, String(start)), row));
  return { node: element("table", { className: "chart" }, heading, body), show: stepwise(entries) };
}

/** A column of states for each word. An arrow leads from each state back to the best one before it. */
function trellis({ rows, columns: names }, { words, right_to_left }, go) {
  const score = names.findLastIndex((name) => name !== "back-pointer"), label = (row) => `${row.cells[1]}  ${row.cells[score]}`;
  const columns = [...Map.groupBy(rows.filter(isState), (row) => row.words[0])], boxes = new Map();
  const widths = columns.map(([word, own]) => 12 + LETTER * Math.max(words[word].length, ...own.map((row) => label(row).length)));
  const width = widths.reduce((sum, each) => sum + each + BETWEEN_COLUMNS, 4 - BETWEEN_COLUMNS), forward = right_to_left ? -1 : 1;
  let edge = right_to_left ? width - 2 : 2;
  const headings = columns.map(([word, own], at) => {
    const half = widths[at] / 2, x = edge + forward * half;
    edge += forward * (widths[at] + BETWEEN_COLUMNS);
    own.forEach((row, rank) => boxes.set(row, { x, half, y: HEADING + BOX_HEIGHT / 2 + rank * (BOX_HEIGHT + BETWEEN_BOXES) }));
    return svgElement("text", { x, y: HEADING - 10, class: "heading" }, words[word]);
  });
  const states = rows.map((row, step) => {
    if (!isState(row)) return svgElement("g");
    const { x, y, half } = boxes.get(row), back = boxes.get(rows[row.back]);
    const state = svgElement("g", { class: row.chosen ? "state chosen" : "state" },
      back && arrow(x - forward * half, y, back.x + forward * back.half, back.y),
      svgElement("rect", { x: x - half, y: y - BOX_HEIGHT / 2, width: 2 * half, height: BOX_HEIGHT, rx: 6 }),
      svgElement("text", { x, y: y + 4 }, label(row)));
    state.addEventListener("click", () => go(step));
    return state;
  });
  const height = HEADING + Math.max(...columns.map(([, own]) => own.length)) * (BOX_HEIGHT + BETWEEN_BOXES);
  const show = (step) => stepwise(states)(step).querySelector("rect");
  return { node: svgElement("svg", { class: "trellis", width, height, role: "img", "aria-label": "Trellis" }, headings, states), show };
}

function arrow(x, y, toX, toY) {
  const turn = (Math.atan2(toY - y, toX - x) * 180) / Math.PI;
  return svgElement("g", { class: "pointer" },
    svgElement("line", { x1: x, y1: y, x2: toX, y2: toY }),
    svgElement("path", { d: "M 0,0 l -8,-3.5 v 7 Z", transform: `translate(${toX} ${toY}) rotate(${turn})` }));
}

/** A copy of the sentence's arcs, in which those that the parser has not yet made are faded. */
function growingArcs({ rows }, drawing) {
  const node = drawing.cloneNode(true);
  node.ariaLabel = "Arcs so far";
  const parts = [...node.querySelectorAll("[data-layer]")].map((part) => {
    const { layer, start } = part.dataset;
    for (const name of part.getAttributeNames()) part.removeAttribute(name);
    part.classList.add(layer);
    return { part, layer, word: Number(start) };
  });
  const show = (step) => {
    const { words, attaches } = rows[step], made = new Set(rows.slice(0, step + 1).map((row) => row.attaches));
    for (const { part, layer, word } of parts) {
      part.classList.toggle("marked", layer === "arc" ? word === attaches : layer === "word" && words.includes(word));
      part.classList.toggle("later", layer === "arc" && !made.has(word) && step < rows.length - 1);
    }
    return [...node.querySelectorAll(".word.marked")].at(-1);
  };
  return { node, show };
}

function markedWords({ rows }, { words, right_to_left }) {
  const node = element("div");
  return { node, show: (step) => fill(node, withMarks(words, (at) => rows[step].words.includes(at), right_to_left)) };
}

// Steps through a figure: a parser's moves, a chart, a trellis, or any other notation's table of its work.
import { element, fill } from "./dom.js";

const ROWS_AROUND = 4;

/** `memory` keeps whether the figure is open, and its step, while results are drawn anew. */
export function figureElement(figure, sentence, card, memory, ruleLink) {
  const details = element("details", { className: `figure-${figure.kind}`, open: memory.open }, element("summary", {}, figure.title));
  const body = element("div");
  const toggled = () => {
    memory.open = details.open;
    if (!details.open) showInDrawings(card, figure, null);
    fill(body, details.open && stepper(figure, sentence, card, memory, ruleLink));
  };
  details.append(body);
  details.addEventListener("toggle", toggled);
  return details;
}

function stepper(figure, sentence, card, memory, ruleLink) {
  const last = figure.rows.length - 1;
  if (last < 0) return "Nothing happened here.";
  const slider = element("input", { type: "range", min: 0, max: last, ariaLabel: "Step", oninput: () => go(slider.valueAsNumber) });
  const counter = element("span", { className: "faint" });
  const [chart, table] = [0, 1].map(() => element("div", { className: "scroll" }));
  const move = (text, ariaLabel, by) => element("button", { ariaLabel, onclick: () => go(memory.step + by) }, text);

  function go(step) {
    slider.value = memory.step = Math.max(0, Math.min(step, last));
    counter.textContent = `${memory.step + 1} of ${last + 1}${figure.left_out ? ` (${figure.left_out} more not shown)` : ""}`;
    if (figure.kind === "chart") fill(chart, chartTable(figure, sentence.words, memory.step));
    fill(table, rowTable(figure, memory.step, go, ruleLink));
    showInDrawings(card, figure, memory.step);
  }

  go(memory.step ?? 0);
  return [element("div", { className: "stepper" }, move("‹", "Step back", -1), move("›", "Step forward", 1), slider, counter), chart, table];
}

function rowTable(figure, step, go, ruleLink) {
  const isChoice = figure.rows.some((row) => !row.chosen);
  const first = Math.max(0, Math.min(step - ROWS_AROUND, figure.rows.length - 2 * ROWS_AROUND - 1));
  const rows = figure.rows.slice(first, first + 2 * ROWS_AROUND + 1).map((row, index) => {
    const properties = { className: row.chosen && isChoice ? "chosen" : "", ariaCurrent: first + index === step ? "step" : null };
    const cells = row.cells.map((cell) => element("td", { onclick: () => go(first + index) }, cell));
    return element("tr", properties, cells, element("td", {}, row.rules.slice(0, 3).map(ruleLink)));
  });
  return element("table", {}, element("tr", {}, [...figure.columns, "rule"].map((name) => element("th", {}, name))), rows);
}

/** The textbook triangle: the cell in row i and column j holds what has been found from word i to word j. */
function chartTable(figure, words, step) {
  const cells = words.map((_, start) => words.map((_, end) => element("td", { className: end < start ? "" : "cell" })));
  const column = figure.columns.indexOf("entry");
  figure.rows.slice(0, step + 1).forEach((row, index) => {
    const entry = element(index === step ? "mark" : "span", { className: row.chosen ? "chosen" : "" }, row.cells.at(column));
    cells[row.words[0]]?.[row.words.at(-1)].append(entry, "\n");
  });
  const heading = element("tr", {}, words.map((word) => element("th", {}, word)));
  return element("table", { className: "chart" }, heading, cells.map((row) => element("tr", {}, row)));
}

/** Marks the words of the present step, and fades the arcs that the parser has not yet made. */
function showInDrawings(card, figure, step) {
  const words = figure.rows[step]?.words ?? [];
  const made = new Set(figure.rows.slice(0, step + 1).map((row) => row.attached));
  const isUnderWay = figure.kind === "steps" && step !== null && step < figure.rows.length - 1;
  for (const part of card.querySelectorAll("[data-layer]")) {
    const { layer, start } = part.dataset;
    part.classList.toggle("marked", layer === "word" && words.includes(Number(start)));
    part.classList.toggle("later", isUnderWay && layer === "arc" && !made.has(Number(start)));
  }
}

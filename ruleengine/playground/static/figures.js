// Steps through a figure: a parser's moves, a chart, a trellis, or any other notation's table of its work.
import { diagramOf } from "./diagrams.js";
import { element, fill, reveal } from "./dom.js";

/** `setting` has the `sentence`, its `drawings` and `side`, `ruleLink(span)`, and a `memory` that outlasts the drawing of results. */
export function figureElement(figure, setting) {
  const { memory } = setting, body = element("div");
  const summary = element("summary", { id: `figure-${memory.key}` }, figure.title, setting.side && ` · ${setting.side.toLowerCase()}`);
  const details = element("details", { className: `figure-${figure.kind}`, open: memory.open }, summary, body);
  const draw = () => {
    if (!details.open) return fill(body);
    if (!figure.rows.length) return fill(body, "Nothing happened here.");
    const { nodes, go } = stepper(figure, setting);
    fill(body, nodes);
    // A step can be scrolled to only once it is on the page.
    queueMicrotask(() => go(memory.step ?? 0));
  };
  details.addEventListener("toggle", () => {
    if (memory.open === details.open) return;
    memory.open = details.open;
    draw();
    if (details.open) queueMicrotask(() => details.scrollIntoView({ block: "nearest" }));
  });
  draw();
  return details;
}

function stepper(figure, setting) {
  const { memory } = setting, last = figure.rows.length - 1, id = (name) => `${name}-${memory.key}`;
  const slider = element("input", { id: id("step"), type: "range", min: 0, max: last, ariaLabel: "Step", oninput: () => go(slider.valueAsNumber) });
  const counter = element("span", { className: "faint" });
  const move = (text, name, by) => element("button", { id: id(name), ariaLabel: `Step ${name}`, onclick: () => go(memory.step + by) }, text);
  const views = [diagramOf(figure, setting, go), rowTable(figure, setting.ruleLink, go)].filter(Boolean);
  const boxes = views.map(({ node, className, dir = "ltr" }) => element("div", { className: `scroll ${className}`, dir }, node));

  function go(step) {
    slider.value = memory.step = Math.max(0, Math.min(step, last));
    counter.textContent = `${memory.step + 1} of ${last + 1}${figure.left_out ? ` (${figure.left_out} more not shown)` : ""}`;
    views.forEach((view, at) => {
      const current = view.show(memory.step);
      if (current) reveal(boxes[at], current);
    });
  }

  return { go, nodes: [element("div", { className: "stepper" }, move("‹", "back", -1), move("›", "forward", 1), slider, counter), boxes] };
}

function rowTable(figure, ruleLink, go) {
  const isChoice = figure.rows.some((row) => !row.chosen), hasRules = figure.rows.some((row) => row.rules.length);
  const rows = figure.rows.map((row, step) => element("tr", { className: row.chosen && isChoice ? "chosen" : "" },
    row.cells.map((cell) => element("td", { onclick: () => go(step) }, cell)), hasRules && element("td", {}, row.rules.map(ruleLink))));
  const heading = element("tr", {}, [...figure.columns, ...(hasRules ? ["rule"] : [])].map((name) => element("th", {}, name)));
  const show = (step) => {
    rows.forEach((row, at) => (row.ariaCurrent = at === step ? "step" : null));
    return rows[step].firstChild;
  };
  return { className: "rows", node: element("table", {}, heading, rows), show };
}

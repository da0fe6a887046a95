// The results side: a card for each sentence.
import { byId, element, fill, span } from "./dom.js";
import { figureElement } from "./figures.js";
import { makeClickable, partOf } from "./parts.js";

const SMALLEST_SCALE = 0.75;

export class Results {
  #memories = new Map();
  #cards = [];

  /** `actions` has `explain(sentence, part)`, `turnTo(index, parse)`, `addTest(index)` and `ruleLink(span)`. */
  constructor(actions) {
    this.actions = actions;
    this.box = byId("results");
  }

  forget() {
    this.#memories.clear();
    this.#cards = [];
  }

  /** While the rules cannot run, the last results stay in place, faded, so that the page does not jump at each key. */
  showFailure(message) {
    this.box.classList.add("stale");
    fill(this.box, element("pre", { className: "error", role: "alert" }, message), this.#cards.map(({ card }) => card));
  }

  show({ sentences, notes }) {
    const { scrollTop } = this.box, focused = document.activeElement?.id;
    this.#cards = sentences.map((sentence, index) => ({ sentence, card: this.#card(sentence, index) }));
    this.box.classList.remove("stale");
    fill(this.box, notes.map((note) => element("pre", { className: "warning" }, note)), this.#cards.map(({ card }) => card));
    this.box.scrollTop = scrollTop;
    if (focused) byId(focused)?.focus({ preventScroll: true });
  }

  /** Marks the parts for which `wanted(sentence, part)` holds. */
  mark(wanted) {
    for (const { sentence, card } of this.#cards) {
      for (const node of card.querySelectorAll("[data-layer]")) {
        node.classList.toggle("marked", wanted(sentence, partOf(node)));
      }
    }
  }

  #card(sentence, index) {
    const addTest = { id: `test-${index}`, title: "Keep this result as a @test", onclick: () => this.actions.addTest(index) };
    const tools = element("div", { className: "tools" }, this.#pager(sentence.parses, index), element("button", addTest, "Add as test"));
    const card = element("article", {}, tools);
    if (sentence.output !== null) card.append(element("pre", { className: "output" }, sentence.output));
    // The server escapes every string of the user's in its drawings.
    else card.insertAdjacentHTML("beforeend", sentence.html);
    // A wide drawing shrinks to fit, and scrolls only when its words would become too small to read.
    for (const svg of card.querySelectorAll("svg")) svg.style.minWidth = `${SMALLEST_SCALE * svg.getAttribute("width")}px`;
    makeClickable(card, (node) => this.actions.explain(sentence, partOf(node)));
    sentence.figures.forEach((figure, number) => {
      const key = `${index} ${number} ${figure.kind}`;
      if (!this.#memories.has(key)) this.#memories.set(key, { open: false });
      card.append(figureElement(figure, sentence, card, this.#memories.get(key), this.actions.ruleLink));
    });
    return card;
  }

  #pager(parses, index) {
    if (!parses || parses.count === "1") return null;
    const turn = (text, name, by, disabled) =>
      element("button", { id: `${name}-${index}`, ariaLabel: `${name} parse`, disabled, onclick: () => this.actions.turnTo(index, parses.shown + by) }, text);
    const chance = parses.probability ? `, p = ${parses.probability}` : "";
    return [
      turn("‹", "Previous", -1, parses.shown === 0),
      span("faint", `parse ${parses.shown + 1} of ${parses.count}${chance}`),
      turn("›", "Next", 1, !parses.more),
    ];
  }
}

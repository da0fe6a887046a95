// The results: a card for each sentence, pair or document.
import { printed } from "./direction.js";
import { byId, element, fill, span } from "./dom.js";
import { figureElement } from "./figures.js";
import { keyOf, makeClickable } from "./parts.js";

const SMALLEST_SCALE = 0.75;

const sideOf = (sentence) => (sentence.side ? "Second text" : "First text");

export class Results {
  #memories = new Map();
  #cards = [];
  #drawn = []; // each sentence with the node that holds its drawings
  #last = "";
  #working = ""; // One that was asked for is open from the start.

  /** `actions` has `explain(index, sentence, key)`, `turnTo(index, rank)`, `addTest(index)` and `ruleLink(span)`. */
  constructor(actions) {
    this.actions = actions;
    this.box = byId("results");
  }

  forget() {
    this.#memories.clear();
    [this.#cards, this.#drawn, this.#last] = [[], [], ""];
  }

  /** While the rules cannot run, the last results stay in place, faded, so that the page does not jump at each key. */
  showFailure(message, ...more) {
    this.#last = "";
    for (const card of this.#cards) card.inert = true;
    fill(this.box, element("pre", { className: "error", role: "alert" }, message), more, this.#cards);
  }

  /** The same results again leave the page as it is, with its scrolling, selection and focus. */
  show({ sentences, items, document: whole, notes, workings }, working) {
    const results = JSON.stringify([sentences, items, whole, notes]);
    this.#working = workings.includes(working) ? working : "";
    if (results === this.#last) return;
    const { scrollTop } = this.box, focused = this.box.contains(document.activeElement) && document.activeElement.id;
    [this.#last, this.#drawn] = [results, []];
    this.#cards = whole === null ? items.map((item) => this.#card(item, sentences)) : [this.#document(whole, sentences)];
    fill(this.box, notes.map((note) => element("pre", { className: "warning" }, note)), this.#cards);
    this.box.scrollTop = scrollTop;
    if (focused) byId(focused)?.focus({ preventScroll: true });
  }

  /** Marks the parts for which `wanted(index of the sentence, part)` holds, and no others. */
  mark(wanted) {
    for (const { index, sentence, drawings } of this.#drawn) {
      const keys = new Set(sentence.parts.filter((part) => wanted(index, part)).map(keyOf));
      for (const node of drawings.querySelectorAll("[data-layer]")) node.classList.toggle("marked", keys.has(keyOf(node.dataset)));
    }
  }

  #document(text, sentences) {
    const turned = sentences.map((sentence, index) => sentence.parses?.shown > 0 && [span("faint", `Sentence ${index + 1}:`), this.#pager(sentence.parses, index)]);
    return element("article", {}, element("div", { className: "tools" }, turned), printed(text, false));
  }

  #card(item, sentences) {
    const [first] = item, { output } = sentences[first], isPair = item.some((index) => sentences[index].side);
    const addTest = { id: `test-${first}`, title: "Keep this result as a @test", onclick: () => this.actions.addTest(first) };
    const pagers = item.map((index) => this.#pager(sentences[index].parses, index));
    const isAlone = item.length === 1 || output !== null;
    const card = element("article", {}, element("div", { className: "tools" }, isAlone && pagers, element("button", addTest, "Add as test")));
    if (output !== null) card.append(printed(output, true));
    const working = item.map((index, at) => {
      const sentence = sentences[index], opensSide = isPair && sentence.side !== (at ? sentences[index - 1].side : -1);
      if (output === null && opensSide) card.append(element("h3", { className: "side" }, sideOf(sentence)));
      if (!isAlone && pagers[at]) card.append(element("div", { className: "tools" }, pagers[at]));
      const drawings = card.appendChild(this.#drawings(sentence.html, sentence, index));
      return this.#figures(sentence, index, drawings, isPair ? sideOf(sentence) : "").map((figure) => card.appendChild(figure));
    });
    for (const index of item.filter((index) => sentences[index].verdict)) {
      card.appendChild(this.#drawings(sentences[index].verdict, sentences[index], index)).className = "verdict";
    }
    // The working of a pair is about both sides, and that of a lone sentence is about its verdict too.
    if (isPair || item.length === 1) card.append(...working.flat());
    return card;
  }

  #drawings(html, sentence, index) {
    // The server escapes every string of the user's in its drawings.
    const drawings = element("div", { innerHTML: html });
    // A wide drawing shrinks to fit, and scrolls only when its words would become too small to read.
    for (const svg of drawings.querySelectorAll("svg")) svg.style.minWidth = `${SMALLEST_SCALE * svg.getAttribute("width")}px`;
    for (const node of drawings.querySelectorAll("[data-layer=word]")) node.classList.toggle("refused", sentence.refused.includes(Number(node.dataset.start)));
    drawings.classList.toggle("rejected", Boolean(drawings.querySelector(".no-parse")));
    makeClickable(drawings, (node) => this.actions.explain(index, sentence, keyOf(node.dataset)));
    this.#drawn.push({ index, sentence, drawings });
    return drawings;
  }

  #figures(sentence, index, drawings, side) {
    return sentence.figures.map((figure, number) => {
      const key = `${index}-${number}-${figure.kind}-${this.#working}`;
      if (!this.#memories.has(key)) this.#memories.set(key, { key, open: Boolean(this.#working) });
      return figureElement(figure, { sentence, drawings, side, memory: this.#memories.get(key), ruleLink: this.actions.ruleLink });
    });
  }

  #pager(parses, index) {
    if (!parses || parses.count === "1") return null;
    // Not `disabled`, which would take the keyboard's focus away at the last parse.
    const turn = (text, name, by, isEnd) => element("button", {
      id: `${name}-${index}`,
      ariaLabel: `${name} parse`,
      ariaDisabled: String(isEnd),
      onclick: () => isEnd || this.actions.turnTo(index, parses.shown + by),
    }, text);
    return [turn("‹", "Previous", -1, parses.shown === 0), span("faint", `parse ${parses.shown + 1} of ${parses.count}`), turn("›", "Next", 1, !parses.more)];
  }
}

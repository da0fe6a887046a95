// The panel under the results: why a part of a drawing is as it is, or where the rule at the cursor fired and why not.
import { isolated, withMarks } from "./direction.js";
import { byId, counted, element, fill, guarded, link, span } from "./dom.js";
import { shortName } from "./files.js";
import { keyOf } from "./parts.js";
import { coalesced } from "./timing.js";

const PAUSE_IN_MOVING = 60;
const FIRST_LISTED = 8;
const WORDS_AROUND = 4;

export class Why {
  #subject = null; // "cursor", or the `sentence`, `words` and `key` of a part
  #word = ""; // "SENTENCE WORD", if a rule is asked about one word

  /** `page` has `runs`, `results`, `editor`, `files`, `ruleLink(span)` and `jumpTo(span)`. */
  constructor(page) {
    this.page = page;
    this.inspectSoon = coalesced(guarded((outdated) => this.#inspect(outdated)), PAUSE_IN_MOVING);
  }

  followCursor() {
    this.#subject = "cursor";
    this.inspectSoon();
  }

  explain(index, sentence, key) {
    const part = sentence.parts.find((each) => keyOf(each) === key);
    this.#subject = { sentence: index, words: sentence.words.join(" "), key };
    this.#word = part.layer === "word" ? `${index} ${part.start}` : "";
    this.#showPart(index, sentence, part);
    const rule = sentence.changes[part.maker]?.rule;
    if (rule) this.page.jumpTo(rule);
    else this.page.editor.unmark();
  }

  /** After a run, the same question is asked again if it still can be. */
  update({ sentences }) {
    if (this.#subject === "cursor") return this.inspectSoon();
    const { sentence: index, words, key } = this.#subject ?? {}, sentence = sentences[index];
    const part = sentence?.words.join(" ") === words && sentence?.parts.find((each) => keyOf(each) === key);
    if (part) this.#showPart(index, sentence, part);
    else this.clear();
  }

  clear() {
    if (this.#subject) this.page.editor.unmark();
    this.#subject = null;
    this.#word = "";
    this.#showHint();
  }

  #show(isMarked, title, ...body) {
    this.page.results.mark(isMarked);
    fill(byId("inspector-title"), title);
    fill(byId("inspector-body"), body);
  }

  #showHint() {
    this.#show(() => false, "Why", faint("Click a tag, node or arc to go to the rule that made it. Put the cursor on a rule to see where it fired, or why it did not."));
  }

  /** The latest decision comes first, since it is the one that holds. */
  #showPart(index, { words, changes }, part) {
    const { ruleLink } = this.page, covered = words.slice(Math.max(part.start, 0), part.end).join(" ");
    const order = part.maker === null ? part.history : [part.maker, ...part.history.filter((at) => at !== part.maker).reverse()];
    const steps = order.map((at) => changes[at]).map((change) => element("li", {}, transition(change), change.rule && ruleLink(change.rule),
      element("code", { className: "faint", dir: "ltr" }, [change.rule_text, change.note].filter(Boolean).join("  —  "))));
    this.#show((sentence, other) => sentence === index && keyOf(other) === keyOf(part),
      ["Why ", isolated(part.value || part.layer), part.layer !== "word" && covered && span("faint", " on “", isolated(covered), "”")],
      steps.length ? element("ul", {}, steps) : faint(`No rule made this${part.note ? `: ${part.note}` : ""}.`));
  }

  async #inspect(outdated) {
    const { runs, files, editor } = this.page, { report } = runs, place = { file: files.shown.name, ...editor.cursor };
    if (!report || this.#subject !== "cursor") return;
    const links = report.links.filter(({ span: at }) => at.file === place.file && at.line === place.line);
    const { rule } = report.failure || links.length ? {} : await runs.ask("rule", place);
    if (outdated() || runs.report !== report || this.#subject !== "cursor") return;
    if (rule) this.#showRule(rule, report.sentences);
    else if (!links.length) this.#showHint();
    else this.#show(() => false, "This line names a file", links.map(({ file }) => link(`Open ${shortName(file)}`, guarded(() => files.visit(file)))));
  }

  #showRule(rule, sentences) {
    const isIt = (change) => change.rule && ["file", "line", "column"].every((key) => change.rule[key] === rule.span[key]);
    const isMarked = (index, part) => part.layer !== "word" && part.history.some((at) => isIt(sentences[index].changes[at]));
    const verdict = rule.uses ? span("passed", `Used ${counted(rule.uses, "time")}`) : span("warning", "Did not fire");
    const places = element("div"), showPlaces = () => fill(places, this.#places(rule, sentences));
    const picker = wordPicker(sentences, this.#word, () => showPlaces((this.#word = picker.value)));
    this.#word = picker.value;
    showPlaces();
    this.#show(isMarked, [verdict, " ", element("code", { className: "faint" }, rule.text)], element("label", { className: "choice" }, "Ask about ", picker), places);
  }

  #places({ uses, fired, misses }, sentences) {
    const [sentence, word] = this.#word.split(" ").map(Number), isAsked = Boolean(this.#word);
    const fits = (place) => !isAsked || (place.sentence === sentence && place.start <= word && word < Math.max(place.end, place.start + 1));
    const [hits, near] = [fired.filter(fits), misses.filter(fits)], where = (place) => inContext(sentences[place.sentence], place);
    return [
      shortList(hits, (change) => [where(change), transition(change)]),
      near.length > 0 && element("h3", {}, isAsked ? "Why not here" : uses ? "Where else it came close" : "Where it came closest"),
      shortList(near, (miss) => [where(miss), span("", miss.reason), miss.winner && this.page.ruleLink(miss.winner)]),
      !hits.length && !near.length && (isAsked || !uses) && faint(isAsked ? "Nothing that the rule asks for is at this word." : "Nothing in this text comes close to it."),
    ];
  }
}

const faint = (text) => element("p", { className: "faint" }, text);

function transition(change) {
  return element("code", {}, span("faint", `${change.layer} `), change.old && change.old !== change.new && [isolated(change.old), " → "], isolated(change.new || "∅"));
}

function inContext({ words, right_to_left }, { start, end }) {
  const first = Math.max(0, start - WORDS_AROUND);
  return withMarks(words.slice(first, end + WORDS_AROUND), (at) => start <= first + at && first + at < end, right_to_left);
}

function shortList(items, contentOf) {
  const rowsOf = (some) => some.map((item) => element("li", { tabIndex: -1 }, contentOf(item)));
  const list = element("ul", {}, rowsOf(items.slice(0, FIRST_LISTED)));
  const more = link(`Show all ${items.length}`, () => {
    fill(list, rowsOf(items));
    list.children[FIRST_LISTED].focus();
    more.remove();
  });
  return [list, items.length > FIRST_LISTED && more];
}

function wordPicker(sentences, chosen, onchange) {
  const groups = sentences.map(({ words }, index) => element("optgroup", { label: `Sentence ${index + 1}` },
    words.map((word, at) => element("option", { value: `${index} ${at}` }, `${word} (word ${at + 1})`))));
  const picker = element("select", { id: "asked-word", onchange }, element("option", { value: "" }, "the whole text"), groups);
  picker.value = chosen;
  picker.value ||= "";
  return picker;
}

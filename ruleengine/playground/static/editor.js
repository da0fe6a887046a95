// The CodeMirror editor. Colours, completions and findings all come from the server, which has the only parser.
import * as cm from "./vendor/codemirror.js";
import { element, span } from "./dom.js";
import { call } from "./server.js";
import { coalesced } from "./timing.js";

const LINES_BEYOND_VIEW = 60;

/** The server counts lines and columns from 1, in code points; CodeMirror counts UTF-16 units. */
export function offsetOf(doc, line, column) {
  if (line > doc.lines) return doc.length;
  const { from, text } = doc.line(Math.max(line, 1));
  return from + [...text].slice(0, Math.max(column - 1, 0)).join("").length;
}

export function placeOf(doc, offset) {
  const { number, from } = doc.lineAt(offset);
  return { line: number, column: [...doc.sliceString(from, offset)].length + 1 };
}

function rangeOf(doc, { line, column, end_line, end_column }) {
  const from = offsetOf(doc, line, column);
  return { from, to: Math.max(from, end_line ? offsetOf(doc, end_line, end_column) : doc.lineAt(from).to) };
}

export const changesOf = (doc, edits) => edits.map((edit) => ({ ...rangeOf(doc, edit.span), insert: edit.text }));

/** Ranges that follow the text through edits until `replace` brings new ones. */
function rangeField(provide) {
  const replace = cm.StateEffect.define();
  const update = (ranges, change) => change.effects.find((effect) => effect.is(replace))?.value ?? ranges.map(change.changes);
  return { replace, field: cm.StateField.define({ create: () => cm.RangeSet.empty, update, provide }) };
}

const asDecorations = (field) => cm.EditorView.decorations.from(field);
const colours = rangeField(asDecorations);
const reached = rangeField(asDecorations);
const outcomes = rangeField((field) => cm.gutter({ class: "outcomes", markers: (view) => view.state.field(field) }));

class Outcome extends cm.GutterMarker {
  constructor(mark) {
    super();
    this.mark = mark;
  }
  eq(other) {
    return other.mark.title === this.mark.title;
  }
  toDOM() {
    return Object.assign(span(this.mark.className, this.mark.text), { title: this.mark.title });
  }
}

// Without isolation, `كتب ==> قرأ` would be shown with its two sides swapped.
const RIGHT_TO_LEFT = "\\u0590-\\u08ff\\ufb1d-\\ufdff\\ufe70-\\ufefc\\u{10800}-\\u{10fff}\\u{1e800}-\\u{1efff}";
const rightToLeftRuns = new cm.MatchDecorator({
  regexp: new RegExp(`[${RIGHT_TO_LEFT}](?:[${RIGHT_TO_LEFT}\\u200c\\u200d ]*[${RIGHT_TO_LEFT}])?`, "gu"),
  decoration: cm.Decoration.mark({ class: "isolate", attributes: { dir: "rtl" }, bidiIsolate: cm.Direction.RTL }),
});
const isolation = cm.ViewPlugin.define(
  (view) => ({
    runs: rightToLeftRuns.createDeco(view),
    update(update) {
      this.runs = rightToLeftRuns.updateDeco(update, this.runs);
    },
  }),
  {
    provide(plugin) {
      const runs = (view) => view.plugin(plugin)?.runs ?? cm.Decoration.none;
      return [cm.EditorView.outerDecorations.of(runs), cm.EditorView.bidiIsolatedRanges.of(runs)];
    },
  },
);

export class Editor {
  /** `events` has `edited()`, `moved()`, and `ask(action, place)` for completions and hovers. */
  constructor(parent, events) {
    this.events = events;
    this.view = new cm.EditorView({ parent });
    this.recolour = coalesced((outdated) => this.#colour(outdated).catch(() => {}), 0);
  }

  newState(text, readOnly) {
    return cm.EditorState.create({
      doc: text,
      extensions: [
        cm.lineNumbers(), outcomes.field, colours.field, reached.field, isolation,
        cm.history(), cm.drawSelection(), cm.highlightActiveLine(), cm.highlightActiveLineGutter(),
        cm.highlightSpecialChars(), cm.highlightSelectionMatches(), cm.closeBrackets(), cm.EditorView.lineWrapping,
        cm.autocompletion({ override: [(context) => this.#complete(context)], icons: false, selectOnOpen: false }),
        cm.hoverTooltip((view, offset) => this.#hover(offset)),
        cm.keymap.of([...cm.closeBracketsKeymap, ...cm.defaultKeymap, ...cm.historyKeymap, ...cm.searchKeymap, ...cm.lintKeymap]),
        cm.EditorState.languageData.of(() => [{ commentTokens: { line: "//" }, closeBrackets: { brackets: ["(", "[", "{"] } }]),
        cm.EditorState.readOnly.of(readOnly),
        cm.EditorView.contentAttributes.of({ "aria-label": "Rules" }),
        cm.EditorView.updateListener.of((update) => this.#updated(update)),
      ],
    });
  }

  get doc() {
    return this.view.state.doc;
  }

  get cursor() {
    return placeOf(this.doc, this.view.state.selection.main.head);
  }

  show(state) {
    this.view.setState(state);
    this.recolour();
  }

  /** Puts the cursor at a span, and marks its line until the cursor moves again. */
  reach(place) {
    const { from } = rangeOf(this.doc, place);
    const line = cm.Decoration.line({ class: "reached" }).range(this.doc.lineAt(from).from);
    const y = from < this.view.viewport.from || from > this.view.viewport.to ? "center" : "nearest";
    const effects = [reached.replace.of(cm.Decoration.set(line)), cm.EditorView.scrollIntoView(from, { y, yMargin: 80 })];
    this.view.dispatch({ selection: { anchor: from }, effects });
  }

  /** Replaces the text by changing only its differing middle, so that the cursor and the scroll stay. */
  replaceText(text) {
    const old = this.doc.toString();
    let from = 0, kept = 0;
    while (from < old.length && old[from] === text[from]) from += 1;
    while (kept < Math.min(old.length, text.length) - from && old.at(-1 - kept) === text.at(-1 - kept)) kept += 1;
    if (old !== text) this.view.dispatch({ changes: { from, to: old.length - kept, insert: text.slice(from, text.length - kept) } });
  }

  /** `marks` maps a line to what its margin shows. */
  annotate(findings, marks) {
    const { doc } = this;
    const diagnostics = findings.map((finding) => ({
      ...rangeOf(doc, finding.span),
      severity: finding.severity === "notice" ? "info" : finding.severity,
      message: finding.message,
      source: finding.code,
      actions: finding.fix ? [{ name: finding.fix.title, apply: () => this.applyFix(finding.fix, doc) }] : [],
    }));
    const markers = [...marks].filter(([line]) => line <= doc.lines).map(([line, mark]) => new Outcome(mark).range(doc.line(line).from));
    this.view.dispatch(cm.setDiagnostics(this.view.state, diagnostics), { effects: outcomes.replace.of(cm.RangeSet.of(markers, true)) });
  }

  /** A fix names places in the text that was checked, so it is void once that has changed. */
  applyFix(fix, checked) {
    if (this.doc.eq(checked) && !this.view.state.readOnly) this.view.dispatch({ changes: changesOf(checked, fix.edits) });
  }

  #updated(update) {
    if (update.docChanged || update.viewportChanged) this.recolour();
    if (update.docChanged) this.events.edited();
    if (update.transactions.some((change) => change.isUserEvent("select") || change.docChanged)) {
      if (update.state.field(reached.field).size) this.view.dispatch({ effects: reached.replace.of(cm.Decoration.none) });
      this.events.moved();
    }
  }

  /** Sends only the lines in view, under their section's header: a learned file may have 100,000. */
  async #colour(outdated) {
    const { doc, view: { viewport } } = this;
    const first = Math.max(1, doc.lineAt(viewport.from).number - LINES_BEYOND_VIEW);
    const last = Math.min(doc.lines, doc.lineAt(viewport.to).number + LINES_BEYOND_VIEW);
    let header = "";
    for (const line of doc.iterLines(1, first)) if (/^\s*@(?!set\b|include\b)/.test(line)) header = line;
    const { tokens } = await call("highlight", { text: `${header}\n${doc.sliceString(doc.line(first).from, doc.line(last).to)}` });
    if (outdated()) return;
    const marks = tokens.filter(([line]) => line > 1).flatMap(([line, column, end, kind]) => {
      const [from, to] = [column, end].map((at) => offsetOf(doc, first + line - 2, at));
      return from < to ? [cm.Decoration.mark({ class: `token-${kind}` }).range(from, to)] : [];
    });
    this.view.dispatch({ effects: colours.replace.of(cm.Decoration.set(marks, true)) });
  }

  async #complete({ state, pos, explicit }) {
    if (!explicit && !/[\p{L}\p{N}@$=]$/u.test(state.sliceDoc(Math.max(0, pos - 2), pos))) return null;
    const place = placeOf(state.doc, pos);
    const { column, choices } = await this.events.ask("complete", place).catch(() => ({ choices: [] }));
    const options = choices.map(({ text, detail }) => ({ label: text, detail }));
    return options.length ? { from: offsetOf(state.doc, place.line, column), options, validFor: /^[@$]?[\p{L}\p{N}_-]*$/u } : null;
  }

  async #hover(offset) {
    const { text } = await this.events.ask("hover", placeOf(this.doc, offset)).catch(() => ({}));
    return text ? { pos: offset, create: () => ({ dom: element("div", { className: "hover" }, text) }) } : null;
  }
}

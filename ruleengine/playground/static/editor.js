// The CodeMirror editor. Colours, completions and findings all come from the server, which has the only parser.
import * as cm from "./vendor/codemirror.js";
import { RIGHT_TO_LEFT } from "./direction.js";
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
const links = rangeField(asDecorations);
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
    return Object.assign(span(this.mark.className, this.mark.text), { title: this.mark.title, onclick: this.mark.onclick ?? null });
  }
}

/** Decorates what an expression matches, in the lines in view. */
function matching(regexp, decoration, provide) {
  const decorator = new cm.MatchDecorator({ regexp, decoration });
  const plugin = (view) => ({
    found: decorator.createDeco(view),
    update(update) {
      this.found = decorator.updateDeco(update, this.found);
    },
  });
  return cm.ViewPlugin.define(plugin, { provide: (self) => provide((view) => view.plugin(self)?.found ?? cm.Decoration.none) });
}

// Without isolation, `كتب ==> قرأ` would be shown with its two sides swapped.
const isolation = matching(
  new RegExp(`[${RIGHT_TO_LEFT}](?:[${RIGHT_TO_LEFT}\\u200c\\u200d ]*[${RIGHT_TO_LEFT}])?`, "gu"),
  cm.Decoration.mark({ class: "isolate", attributes: { dir: "rtl" }, bidiIsolate: cm.Direction.RTL }),
  (runs) => [cm.EditorView.outerDecorations.of(runs), cm.EditorView.bidiIsolatedRanges.of(runs)],
);

const visibleTabs = matching(/\t/g, cm.Decoration.mark({ class: "tab-character" }), (tabs) => cm.EditorView.decorations.of(tabs));

function typeTab(view) {
  if (!view.state.readOnly) view.dispatch(view.state.replaceSelection("\t"), { scrollIntoView: true, userEvent: "input.type" });
  return !view.state.readOnly;
}

// Escape and then Tab still leaves the editor.
const asTable = [cm.keymap.of([{ key: "Tab", run: typeTab }]), cm.EditorState.tabSize.of(16)];

export class Editor {
  /** `events` has `edited()`, `moved()`, `visit(name)`, and `ask(action, place)` for completions and hovers. */
  constructor(parent, events) {
    this.events = events;
    this.view = new cm.EditorView({ parent });
    this.recolour = coalesced((outdated) => this.#colour(outdated).catch(() => {}), 0);
  }

  /** `kind` is "rules", "table" or "grammar", which is another tool's file. */
  newState(text, kind, readOnly) {
    return cm.EditorState.create({
      doc: text,
      extensions: [
        cm.lineNumbers(), outcomes.field, links.field, reached.field, isolation, visibleTabs,
        cm.history(), cm.drawSelection(), cm.highlightActiveLine(), cm.highlightActiveLineGutter(),
        cm.highlightSpecialChars(), cm.highlightSelectionMatches(), kind === "table" ? [] : cm.EditorView.lineWrapping,
        { rules: this.#asRules(), table: asTable }[kind] ?? [],
        cm.keymap.of([...cm.defaultKeymap, ...cm.historyKeymap, ...cm.searchKeymap, ...cm.lintKeymap]),
        cm.EditorView.domEventHandlers({ mousedown: (event) => this.#follow(event) }),
        cm.EditorState.readOnly.of(readOnly),
        cm.EditorView.contentAttributes.of({ "aria-label": kind === "table" ? "Table. Escape and then Tab leaves it" : "Rules" }),
        cm.EditorView.updateListener.of((update) => this.#updated(update)),
      ],
    });
  }

  #asRules() {
    return [
      colours.field, cm.closeBrackets(), cm.keymap.of(cm.closeBracketsKeymap),
      cm.autocompletion({ override: [(context) => this.#complete(context)], icons: false, selectOnOpen: false }),
      cm.hoverTooltip((view, offset) => this.#hover(offset)),
      cm.EditorState.languageData.of(() => [{ commentTokens: { line: "//" }, closeBrackets: { brackets: ["(", "[", "{"] } }]),
    ];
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

  unmark() {
    if (this.view.state.field(reached.field, false)?.size) this.view.dispatch({ effects: reached.replace.of(cm.Decoration.none) });
  }

  /** Replaces the text by changing only its differing middle, so that the cursor and the scroll stay. */
  replaceText(text) {
    const old = this.doc.toString();
    let from = 0, kept = 0;
    while (from < old.length && old[from] === text[from]) from += 1;
    while (kept < Math.min(old.length, text.length) - from && old.at(-1 - kept) === text.at(-1 - kept)) kept += 1;
    const changes = { from, to: old.length - kept, insert: text.slice(from, text.length - kept) };
    // Named, so that undo does not take it for a part of the typing before it.
    if (old !== text) this.view.dispatch({ changes, userEvent: "input.replace" });
  }

  /** `marks` maps a line to what its margin shows. `named` holds the `span` and the `file` of each name of another file. */
  annotate(findings, marks, named) {
    const { doc } = this;
    const diagnostics = findings.map((finding) => ({
      ...rangeOf(doc, finding.span),
      severity: finding.severity === "notice" ? "info" : finding.severity,
      message: finding.message,
      source: finding.code,
      actions: finding.fix ? [{ name: finding.fix.title, apply: () => this.applyFix(finding.fix, doc) }] : [],
    }));
    const markers = [...marks].filter(([line]) => line <= doc.lines).map(([line, mark]) => new Outcome(mark).range(doc.line(line).from));
    const names = named.flatMap(({ span: place, file }) => {
      const { from, to } = rangeOf(doc, place), attributes = { "data-file": file, title: "Ctrl+click opens it" };
      return from < to ? [cm.Decoration.mark({ attributes }).range(from, to)] : [];
    });
    const effects = [outcomes.replace.of(cm.RangeSet.of(markers, true)), links.replace.of(cm.Decoration.set(names, true))];
    this.view.dispatch(cm.setDiagnostics(this.view.state, diagnostics), { effects });
  }

  /** A fix names places in the text that was checked, so it is void once that has changed. */
  applyFix(fix, checked) {
    if (this.doc.eq(checked) && !this.view.state.readOnly) this.view.dispatch({ changes: changesOf(checked, fix.edits) });
  }

  #follow(event) {
    const file = (event.ctrlKey || event.metaKey) && event.target.closest("[data-file]")?.dataset.file;
    if (file) this.events.visit(file);
    return Boolean(file);
  }

  #updated(update) {
    if (update.docChanged || update.viewportChanged) this.recolour();
    if (update.docChanged) this.events.edited();
    if (update.transactions.some((change) => change.isUserEvent("select") || change.docChanged)) {
      this.unmark();
      this.events.moved();
    }
  }

  /** Sends only the lines in view, under their section's header: a learned file may have 100,000. */
  async #colour(outdated) {
    const { doc, view: { state, viewport } } = this;
    if (!state.field(colours.field, false)) return;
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

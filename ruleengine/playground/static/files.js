// The open files: the main one, which is run, and any others that have been shown.
import { byId, element, fill, span } from "./dom.js";
import { call } from "./server.js";

export const shortName = (name) => name.replace(/^pack:/, "");

/** A file has the server's `name`, `kind`, `bundled`, `version` and `encoding`, the editor's `state`, and its `saved` text. */
export class Files {
  all = [];
  main;
  shown;

  /** `events` has `switched()` for another file in view, `changed()` for other rules to run, and `close(file)`. */
  constructor(editor, events) {
    Object.assign(this, { editor, events });
  }

  named(name) {
    return this.all.find((file) => file.name === name);
  }

  docOf(file) {
    return file === this.shown ? this.editor.doc : file.state.doc;
  }

  isChanged(file) {
    return !this.docOf(file).eq(file.saved);
  }

  /** Whether the disk lacks its text. */
  isUnsaved(file) {
    return this.isChanged(file) || !file.version;
  }

  /** What the server needs in order to see the rules as they are here. */
  request() {
    const sent = this.all.filter((file) => file === this.main || this.isUnsaved(file));
    return { main: this.main.name, texts: Object.fromEntries(sent.map((file) => [file.name, this.docOf(file).toString()])) };
  }

  /** Makes this the main file, or with no name a new one. Files with edits stay open. Gives the server's reply. */
  async start(name) {
    const edited = () => this.all.filter((file) => this.isChanged(file));
    const reply = await call("open", { name, texts: Object.fromEntries(edited().map((file) => [file.name, ""])) });
    this.all = edited();
    const file = this.named(reply.name) ?? this.add(reply);
    this.run(file.kind === "table" && this.all.includes(this.main) ? this.main : file, file);
    return reply;
  }

  async visit(name) {
    if (!this.named(name)) {
      const reply = await call("open", { name });
      if (!this.named(name)) this.add(reply, { readOnly: reply.bundled });
    }
    this.show(this.named(name));
  }

  /** A `draft` takes the place of the text, as an edit that can be undone. */
  add({ text, sample, ...about }, { readOnly = false, draft } = {}) {
    const clean = this.editor.newState(text, about.kind, readOnly);
    const state = draft === undefined ? clean : clean.update({ changes: { from: 0, to: clean.doc.length, insert: draft } }).state;
    this.all.push({ ...about, state, saved: clean.doc });
    return this.all.at(-1);
  }

  run(file, shown = file) {
    this.main = file;
    this.events.changed();
    this.show(shown);
  }

  show(file) {
    if (file !== this.shown) {
      this.editor.unmark();
      if (this.shown) this.shown.state = this.editor.view.state;
      this.shown = file;
      this.editor.show(file.state);
    }
    this.drawTabs();
    this.events.switched();
  }

  async remove(file) {
    const rest = this.all.filter((other) => other !== file);
    const main = file === this.main ? rest.find((other) => other.kind !== "table") : this.main;
    const fresh = main ?? this.add(await call("open", { texts: Object.fromEntries(this.all.map(({ name }) => [name, ""])) }));
    this.all = this.all.filter((other) => other !== file);
    this.run(fresh, file === this.shown ? fresh : this.shown);
  }

  /** After a save or a renaming. A tab that held the name had no edits, and goes. */
  update(file, about) {
    const isRenamed = about.name !== file.name, holder = isRenamed && this.named(about.name);
    this.all = this.all.filter((other) => other !== holder);
    Object.assign(file, about);
    if (isRenamed) this.run(holder === this.main ? file : this.main, holder === this.shown ? file : this.shown);
    else this.show(this.shown);
  }

  /** Takes the disk's text, as an edit that can be undone. */
  take(file, { text, version, encoding = file.encoding }) {
    if (file === this.shown) this.editor.replaceText(text);
    else file.state = file.state.update({ changes: { from: 0, to: file.state.doc.length, insert: text } }).state;
    Object.assign(file, { version, encoding, saved: this.docOf(file) });
    this.run(this.main, this.shown);
  }

  /** Takes up changes that another program made to files that have none here. */
  async reload() {
    for (const file of this.all.filter((file) => !file.bundled && !this.isChanged(file))) {
      const known = file.version;
      const theirs = await call("open", { name: file.name });
      if (theirs.version && theirs.version !== known && file.version === known && !this.isChanged(file)) this.take(file, theirs);
    }
  }

  drawTabs() {
    const tabs = byId("tabs"), hadFocus = tabs.contains(document.activeElement);
    fill(tabs, this.all.map((file) => this.#tab(file)));
    if (hadFocus) tabs.querySelector("[aria-current=true]").focus();
    document.title = `${shortName(this.main.name)} – ruleengine`;
  }

  #tab(file) {
    const name = shortName(file.name), note = this.isChanged(file) ? " •" : file.state.readOnly ? " (read only)" : "";
    const title = [file === this.main && "This file is run", file.encoding].filter(Boolean).join(" · ");
    return span(`tab${file === this.main ? " main" : ""}`,
      element("button", { title, onclick: () => this.show(file), ariaCurrent: String(file === this.shown) }, name + note),
      element("button", { className: "close", ariaLabel: `Close ${name}`, onclick: () => this.events.close(file) }));
  }
}

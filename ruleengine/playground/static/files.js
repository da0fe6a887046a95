// The open files: the main one, which is run, and any that a jump to a rule has shown.
import { ask, byId, element, fill, say } from "./dom.js";
import { call } from "./server.js";

export class Files {
  #open = new Map();
  main;
  shown;

  /** `switched()` is called when another file comes into view, and `renamed()` when the main one gets a new name. */
  constructor(editor, { switched, renamed }) {
    Object.assign(this, { editor, switched, renamed });
  }

  #docOf(file) {
    return file === this.shown ? this.editor.doc : file.state.doc;
  }

  #isChanged(file) {
    return !this.#docOf(file).eq(file.saved);
  }

  get anyChanged() {
    return [...this.#open.values()].some((file) => this.#isChanged(file));
  }

  /** What the server needs in order to see the rules as they are here. */
  request() {
    const unsaved = [...this.#open.values()].filter((file) => file === this.main || this.#isChanged(file));
    return { main: this.main.name, texts: Object.fromEntries(unsaved.map((file) => [file.name, this.#docOf(file).toString()])) };
  }

  /** Makes this the main file. Files with unsaved changes stay open. Gives the server's reply. */
  async start(name) {
    const reply = await call("open", { name });
    for (const file of this.#open.values()) if (!this.#isChanged(file)) this.#open.delete(file.name);
    this.main = this.#open.get(reply.name) ?? this.#add(reply, false);
    this.#show(this.main);
    return reply;
  }

  async visit(name) {
    if (this.shown.name === name) return;
    if (!this.#open.has(name)) {
      const reply = await call("open", { name });
      if (!this.#open.has(name)) this.#add(reply, reply.bundled);
    }
    this.#show(this.#open.get(name));
  }

  #add({ name, text, version, bundled }, readOnly) {
    const state = this.editor.newState(text, readOnly);
    this.#open.set(name, { name, version, bundled, state, saved: state.doc });
    return this.#open.get(name);
  }

  #show(file) {
    if (this.shown) this.shown.state = this.editor.view.state;
    this.shown = file;
    this.editor.show(file.state);
    this.drawTabs();
    this.switched();
  }

  drawTabs() {
    const tabs = byId("tabs"), hadFocus = tabs.contains(document.activeElement);
    fill(tabs, [...this.#open.values()].map((file) => {
      const note = this.#isChanged(file) ? " •" : file.state.readOnly ? " (read only)" : "";
      const properties = { onclick: () => this.#show(file), ariaCurrent: String(file === this.shown) };
      return element("button", properties, shortName(file.name) + note);
    }));
    if (hadFocus) tabs.querySelector("[aria-current=true]").focus();
    document.title = `${shortName(this.main.name)} – ruleengine`;
  }

  /** Takes up changes that another program made to files that have none here. */
  async reload() {
    for (const file of this.#open.values()) {
      if (file.bundled || this.#isChanged(file)) continue;
      const known = file.version;
      const theirs = await call("open", { name: file.name });
      if (theirs.version && theirs.version !== known && file.version === known && !this.#isChanged(file)) this.#take(file, theirs);
    }
  }

  #take(file, { text, version }) {
    if (file === this.shown) this.editor.replaceText(text);
    else file.state = this.editor.newState(text, false);
    Object.assign(file, { version, saved: this.#docOf(file) });
    this.drawTabs();
  }

  async save() {
    const file = this.shown;
    await (file.bundled ? this.#saveAs(file) : this.#write(file, file.name, file.version));
  }

  async #saveAs(file) {
    byId("new-name").value = file.bundled ? file.name.split("/").at(-1) : file.name.replace(/(\.\w+)?$/, "-copy.rules");
    if (await ask(byId("save-as"))) await this.#write(file, byId("new-name").value, null);
  }

  /** `version` is the one that this write may replace, or null for a new file. */
  async #write(file, name, version) {
    const doc = this.#docOf(file);
    let reply;
    try {
      reply = await call("save", { name, version, text: doc.toString() });
    } catch (error) {
      if (!error.reply?.conflict) throw error;
      return this.#resolve(file, name, error.message, error.reply.conflict);
    }
    const isRenamed = reply.name !== file.name;
    if (isRenamed) this.#open.delete(file.name);
    this.#open.set(reply.name, Object.assign(file, reply, { saved: doc, bundled: false }));
    this.drawTabs();
    say(`Saved ${reply.name}`);
    if (isRenamed) this.renamed();
  }

  async #resolve(file, name, message, theirs) {
    byId("conflict-message").textContent = message;
    byId("conflict-diff").textContent = theirs.diff;
    byId("conflict").querySelector("[value=load]").hidden = name !== file.name;
    const choice = await ask(byId("conflict"));
    if (choice === "copy") await this.#saveAs(file);
    if (choice === "overwrite") await this.#write(file, name, theirs.version);
    if (choice === "load") this.#take(file, theirs);
  }
}

export const shortName = (name) => name.replace(/^pack:/, "");

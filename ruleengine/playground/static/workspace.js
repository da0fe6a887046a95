// The open files and the text together, kept in the browser so that a reload loses nothing.
import { say } from "./dom.js";
import { call } from "./server.js";
import { Store } from "./storage.js";
import { coalesced } from "./timing.js";

const PAUSE_BEFORE_KEEPING = 200;
const DRAFT = "draft ";

export class Workspace {
  #store;
  #drafts = new Map(); // by name, the text that this window last stored
  #lastKept = "";
  #recording = null; // as it was last stored
  #keepSoon;

  constructor(files, text) {
    Object.assign(this, { files, text });
    this.#keepSoon = coalesced(() => this.keep(), PAUSE_BEFORE_KEEPING);
  }

  /** The address changes at once, since a reload reads it before the page can store anything. */
  changed() {
    if (!this.#store) return;
    const name = this.#mainName;
    if (name !== this.addressed) history.replaceState(null, "", name ? `#${encodeURI(name)}` : location.pathname);
    this.#keepSoon();
  }

  /** None for a new file that nobody has touched, which is not worth coming back to. */
  get #mainName() {
    const { main } = this.files;
    return main.version || this.files.isChanged(main) ? main.name : "";
  }

  request() {
    return { ...this.files.request(), ...this.text.request() };
  }

  /** The file that the address names. */
  get addressed() {
    return decodeURIComponent(location.hash.slice(1).replace(/%(?![\da-f]{2})/gi, "%25"));
  }

  async open(name) {
    const { sample } = await this.files.start(name);
    this.text.parses = {};
    this.text.suggest(sample);
    this.text.changed();
  }

  /** Opens files that came from elsewhere as unsaved tabs. One whose name has edits here gets another name. */
  async adopt({ main, texts, ...text }) {
    const { files } = this, added = {};
    for (const [wanted, draft] of Object.entries(texts)) {
      let reply = await call("open", { name: wanted });
      for (let number = 2; files.named(reply.name) && files.isChanged(files.named(reply.name)); number += 1) {
        if (files.docOf(files.named(reply.name)).toString() === draft) break;
        reply = await call("open", { name: wanted.replace(/^pack:.*\//, "").replace(/\.\w+$/, `-${number}$&`) });
      }
      files.all = files.all.filter((file) => file.name !== reply.name);
      added[wanted] = files.add(reply, { draft });
    }
    this.text.restore(text);
    this.text.suggest(null);
    files.run(added[main] ?? files.named(main) ?? files.add(await call("open", { name: main })));
  }

  /** Brings back the drafts and the text, and then opens `wanted`. Gives whether there was anything to show. */
  async restore(key, wanted) {
    const { files } = this, store = new Store(key), layout = store.get("layout") ?? { tabs: [] };
    const name = wanted || layout.main, tabs = name === layout.main ? layout.tabs : [];
    let sample;
    for (const each of new Set([name, ...tabs, ...store.namesAfter(DRAFT)].filter(Boolean))) {
      const reply = await this.#reopen(each, store.get(DRAFT + each), each === name);
      if (each === name) ({ main: files.main, sample } = reply ?? {});
    }
    const hadWork = Boolean(files.main ??= files.all.find((file) => file.kind !== "table"));
    if (!hadWork) {
      const fresh = await call("open", {});
      [files.main, sample] = [files.add(fresh), fresh.sample];
    }
    this.text.setRecording((this.#recording = store.get("recording")));
    this.text.restore(store.get("text") ?? {});
    this.text.suggest(sample, name !== layout.main || !this.text.box.value);
    this.#store = store;
    files.run(files.main, (tabs.length && files.named(layout.shown)) || files.main);
    return hadWork;
  }

  /** A draft keeps the version that it was made from, so that saving it still notices another program's changes. */
  async #reopen(name, draft, isMain) {
    const reply = await call("open", { name }).catch((error) => {
      say(error.message, "error");
      return draft && { ...draft.about, text: "" };
    });
    if (!reply || (!reply.version && !draft && !isMain) || this.files.named(reply.name)) return null;
    const about = draft && draft.text !== reply.text ? { ...reply, version: draft.about.version } : reply;
    const file = this.files.add(about, { readOnly: reply.bundled && !draft && !isMain, draft: draft?.text });
    if (draft) this.#drafts.set(name, file.state.doc);
    return { main: file, sample: reply.sample };
  }

  keep() {
    const { files } = this, store = this.#store;
    if (!store) return;
    const edited = files.all.filter((file) => files.isChanged(file));
    for (const name of this.#drafts.keys()) {
      if (edited.some((file) => file.name === name)) continue;
      this.#drafts.delete(name);
      store.set(DRAFT + name, null);
    }
    for (const file of edited) {
      const { state, saved, ...about } = file, doc = files.docOf(file);
      if (this.#drafts.get(file.name) !== doc) store.set(DRAFT + file.name, { about, text: doc.toString() });
      this.#drafts.set(file.name, doc);
    }
    if (this.text.recording !== this.#recording) store.set("recording", (this.#recording = this.text.recording));
    const layout = { main: this.#mainName, shown: files.shown.name, tabs: files.all.map((file) => file.name) };
    const kept = JSON.stringify([layout, this.text.kept]);
    if (kept === this.#lastKept) return;
    this.#lastKept = kept;
    store.set("layout", layout);
    store.set("text", this.text.kept);
  }
}

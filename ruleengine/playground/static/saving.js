// Save, Save as, Rename, Reset and Close. None of them drops an edit without asking.
import { ask, byId, say } from "./dom.js";
import { shortName } from "./files.js";
import { call } from "./server.js";

const endingOf = (name) => name.match(/\.\w+$/)?.[0] ?? "";

export class Saving {
  #turn = Promise.resolve(true);
  #notes = [];

  constructor(files) {
    this.files = files;
  }

  /** Every file with edits, so that the disk holds what the page has run. An example is saved only if it is in use. */
  save() {
    return this.#inTurn(async () => {
      const { files } = this, saved = [];
      const isWanted = (file) =>
        file === files.shown ? !file.state.readOnly : file === files.main ? files.isUnsaved(file) : files.isChanged(file) && !file.bundled;
      let isDone = true;
      for (const file of files.all.filter(isWanted)) {
        if (files.all.includes(file) && (await this.#save(file))) saved.push(file);
        else isDone = false;
      }
      this.#tell(saved);
      return isDone;
    });
  }

  saveAs() {
    return this.#inTurn(async () => {
      const file = this.files.shown, isDone = await this.#saveAs(file);
      if (isDone) this.#tell([file]);
      return isDone;
    });
  }

  rename() {
    const { files } = this, file = files.shown, old = file.name;
    if (file.bundled) return this.saveAs();
    return this.#inTurn(() => this.#withName("Rename", file, old, async (new_name) => {
      if (files.named(new_name) && new_name !== old) throw new Error(`${new_name} is open in another tab.`);
      const { name } = await call("rename", { name: old, new_name });
      files.update(file, { name });
      say(`Renamed ${old} to ${name}`);
      return true;
    }));
  }

  async reset() {
    const { files } = this, file = files.shown;
    files.take(file, file.version ? await call("open", { name: file.name }) : { text: file.saved.toString(), version: null });
    say(`${shortName(file.name)} is as it was ${file.bundled ? "at first" : "last saved"}. Undo brings your edits back.`);
  }

  close(file) {
    return this.#inTurn(async () => {
      if (!this.files.all.includes(file)) return false;
      byId("closing-name").textContent = shortName(file.name);
      const choice = this.files.isChanged(file) ? await ask(byId("closing")) : "discard";
      const isDone = choice === "discard" || (choice === "save" && (await this.#save(file)));
      if (isDone) await this.files.remove(file);
      if (isDone && choice === "save") this.#tell([file]);
      return isDone;
    });
  }

  /** A second click waits for the first, whose new version it needs. If the first was cancelled, so is the second. */
  #inTurn(job) {
    const result = this.#turn.then((isDone) => isDone && job());
    const turn = (this.#turn = result.catch(() => false));
    turn.then(() => this.#turn === turn && (this.#turn = Promise.resolve(true)));
    return result;
  }

  #tell(saved) {
    const names = (files) => files.map((file) => shortName(file.name)).join(", ");
    const left = this.files.all.filter((file) => this.files.isChanged(file) && !saved.includes(file));
    const notes = [...this.#notes.splice(0), ...(left.length ? [`Not saved: ${names(left)}`] : [])];
    say([saved.length ? `Saved ${names(saved)}` : "Nothing was saved", ...notes].join(". "), notes.length ? "warning" : "");
  }

  #save(file) {
    return file.bundled ? this.#saveAs(file) : this.#write(file, file.name, file.version);
  }

  #saveAs(file) {
    const suggestion = file.bundled ? file.name.split("/").at(-1) : file.name.replace(/\.\w+$/, "-copy$&");
    return this.#withName("Save as", file, suggestion, (name) => this.#write(file, name, name === file.name ? file.version : null));
  }

  /** Asks until `use` takes a name, or the user gives up. */
  async #withName(title, file, suggestion, use) {
    const ending = endingOf(file.name), field = byId("new-name");
    byId("naming-title").textContent = byId("naming-button").textContent = title;
    byId("naming-problem").textContent = "";
    field.value = suggestion;
    while (await ask(byId("naming"))) {
      try {
        const typed = field.value.trim();
        const { name } = await call("resolve", { name: endingOf(typed) ? typed : typed + ending });
        const holder = this.files.named(name);
        if (endingOf(name).toLowerCase() !== ending.toLowerCase()) throw new Error(`The name must end in ${ending}, as it does now.`);
        if (holder && holder !== file && this.files.isUnsaved(holder)) throw new Error(`${name} has unsaved edits in another tab.`);
        return await use(name);
      } catch (error) {
        byId("naming-problem").textContent = error.message;
      }
    }
    return false;
  }

  /** `version` is the one that this write may replace, or null for a new file. */
  async #write(file, name, version) {
    const saved = this.files.docOf(file);
    let about;
    try {
      about = await call("save", { name, version, text: saved.toString() });
    } catch (error) {
      if (!error.reply?.conflict) throw error;
      return this.#resolve(file, name, error.message, error.reply.conflict);
    }
    if (file.encoding && about.encoding && about.encoding !== file.encoding) {
      const reason = name === file.name ? ", which lacks one of its letters" : "";
      this.#notes.push(`${about.name} is now in ${about.encoding}, not ${file.encoding}${reason}`);
    }
    this.files.update(file, { ...about, saved });
    return true;
  }

  async #resolve(file, name, message, theirs) {
    byId("conflict-message").textContent = message;
    byId("conflict-diff").textContent = theirs.diff;
    byId("conflict").querySelector("[value=load]").hidden = name !== file.name;
    const choice = await ask(byId("conflict"));
    if (choice === "load") {
      this.files.show(file);
      this.files.take(file, theirs);
    }
    return choice === "copy" ? this.#saveAs(file) : choice === "overwrite" && this.#write(file, name, theirs.version);
  }
}

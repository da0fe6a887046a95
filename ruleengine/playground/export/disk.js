// The engine's disk. A large file is fetched when it is first opened, and what is saved is kept in the browser.

const INPUT_OUTPUT_ERROR = 29;

const done = (request) => new Promise((resolve, reject) => {
  request.onsuccess = request.oncomplete = () => resolve(request.result);
  request.onerror = request.onabort = () => reject(request.error);
});

export class Disk {
  #stamps = new Map(); // by name, which saving of a file the disk holds

  /** `tell(note)` hears of each download, and of its end with an empty note. */
  constructor(system, root, tell) {
    Object.assign(this, { system, root, tell });
    system.mkdirTree(root);
  }

  #write(path, bytes) {
    this.#remove(path);
    this.system.mkdirTree(path.slice(0, path.lastIndexOf("/")));
    this.system.writeFile(path, bytes);
  }

  #exists(path) {
    return this.system.analyzePath(path).exists;
  }

  #remove(path) {
    if (this.#exists(path)) this.system.unlink(path);
  }

  /** `addresses` has, by name within the folder, where each file is to be had. */
  promise(folder, addresses) {
    for (const [name, address] of Object.entries(addresses)) {
      this.#write(`${folder}/${name}`, "");
      const { node } = this.system.lookupPath(`${folder}/${name}`), ordinary = node.stream_ops;
      const open = () => {
        const contents = this.#fetch(name.replace("ruleengine/_rules/", ""), address);
        Object.assign(node, { contents, usedBytes: contents.length, stream_ops: ordinary });
      };
      node.stream_ops = { ...ordinary, open };
    }
  }

  /** Python is in the middle of `open`, so this cannot be awaited. */
  #fetch(name, address) {
    const request = new XMLHttpRequest();
    this.tell(`Fetching ${name}…`);
    try {
      request.open("GET", address, false);
      request.responseType = "arraybuffer";
      request.send();
    } catch (error) {
      console.error(error);
    }
    this.tell("");
    if (request.status !== 200) throw new this.system.ErrnoError(INPUT_OUTPUT_ERROR);
    return new Uint8Array(request.response);
  }

  async #store(mode) {
    this.database ??= await done(Object.assign(indexedDB.open(`ruleengine ${this.root}`), {
      onupgradeneeded: ({ target }) => target.result.createObjectStore("files", { keyPath: "name" }),
    }));
    return this.database.transaction("files", mode).objectStore("files");
  }

  /** Takes up what was saved on an earlier visit, or in another window. A browser that keeps nothing has nothing. */
  async restore() {
    const saved = await this.#store("readonly").then((store) => done(store.getAll())).catch(() => []);
    for (const { name, bytes, stamp } of saved.filter((file) => file.stamp !== this.#stamps.get(file.name))) {
      if (bytes) this.#write(`${this.root}/${name}`, bytes);
      else this.#remove(`${this.root}/${name}`);
      this.#stamps.set(name, stamp);
    }
  }

  /** Keeps these files as they now are, or that they are gone. */
  async keep(names) {
    const stamp = Math.random(), read = (path) => (this.#exists(path) ? this.system.readFile(path) : null);
    const files = names.map((name) => ({ name, stamp, bytes: read(`${this.root}/${name}`) }));
    const store = await this.#store("readwrite");
    for (const file of files) store.put(file);
    await done(store.transaction);
    for (const name of names) this.#stamps.set(name, stamp);
  }
}

// What the browser keeps of one folder's unsaved work.
import { say } from "./dom.js";

/** A window reads its own copy first, so that two windows keep their own work, and a new one finds the latest. */
export class Store {
  constructor(key) {
    this.prefix = `ruleengine ${key} `;
  }

  get(name) {
    return this.#safely(() => JSON.parse(sessionStorage.getItem(this.prefix + name) ?? localStorage.getItem(this.prefix + name)));
  }

  /** Null removes it. */
  set(name, value) {
    this.#safely(() => {
      // Removed first, so that a full store never gives back an older draft.
      for (const store of [sessionStorage, localStorage]) store.removeItem(this.prefix + name);
      for (const store of value === null ? [] : [sessionStorage, localStorage]) store.setItem(this.prefix + name, JSON.stringify(value));
    });
  }

  /** The rest of each name that begins so. */
  namesAfter(beginning) {
    const start = this.prefix + beginning, keys = this.#safely(() => Object.keys({ ...localStorage, ...sessionStorage })) ?? [];
    return keys.filter((key) => key.startsWith(start)).map((key) => key.slice(start.length));
  }

  #safely(use) {
    try {
      return use();
    } catch {
      say("This browser has no room to keep your unsaved work, so save it before you reload.", "warning");
      return null;
    }
  }
}

// Runs the rules after each change, until the user stops it.
import { byId } from "./dom.js";
import { call } from "./server.js";
import { coalesced } from "./timing.js";

const PAUSE_IN_TYPING = 60;
const SLOW = 700;

export class Runs {
  report = null; // the server's account of the rules and the text, until either changes
  isStopped = false; // until the next edit
  #slow = 0;

  /** `events` has `reported(report)` and `failed(message)`. */
  constructor(request, events) {
    Object.assign(this, { request, events });
    this.start = coalesced((outdated) => this.#run(outdated), PAUSE_IN_TYPING);
  }

  refresh() {
    Object.assign(this, { report: null, isStopped: false });
    this.#busy(true);
    this.start();
  }

  async stop() {
    this.#fail("The run was stopped. It starts again at your next edit.");
    await call("stop");
  }

  /** A request about the present rules and text, with a Stop button for as long as it is slow. */
  async ask(action, more = {}) {
    let counted = 0;
    const count = (by) => (byId("running").hidden = !(this.#slow += by));
    const timer = setTimeout(() => count((counted = 1)), SLOW);
    try {
      return await call(action, { ...this.request(), ...more });
    } finally {
      clearTimeout(timer);
      count(-counted);
    }
  }

  async #run(outdated) {
    if (this.isStopped) return;
    const reply = await this.ask("run").catch((error) => ({ error: error.message }));
    if (outdated() || this.isStopped) return;
    if (reply.error) return this.#fail(reply.error);
    this.report = reply;
    this.#busy(false);
    this.events.reported(reply);
  }

  #fail(message) {
    Object.assign(this, { report: null, isStopped: true });
    this.#busy(false);
    this.events.failed(message);
  }

  #busy(isBusy) {
    byId("results").ariaBusy = byId("checks").ariaBusy = String(isBusy);
  }
}

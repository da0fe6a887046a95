// A recording as the input of rules that listen, and the speech of rules that speak.
import { byId, guarded, say } from "./dom.js";
import { asWav, load, record } from "./sound.js";

export class Speech {
  #stopRecording = null;
  #listens = false;
  #speaks = false;

  /** `text` holds the recording, and `runs` asks the server. */
  constructor(text, runs) {
    Object.assign(this, { text, runs });
    const chooser = byId("recording-file");
    byId("record").addEventListener("click", guarded(() => (this.#stopRecording ? this.#stopRecording() : this.#record())));
    byId("choose-recording").addEventListener("click", () => chooser.click());
    chooser.addEventListener("change", guarded(() => this.#take(chooser.files[0]).finally(() => (chooser.value = ""))));
    byId("remove-recording").addEventListener("click", () => text.setRecording(null));
    byId("speak").addEventListener("click", guarded(() => this.#speak()));
    // Left alone, a dropped file would take the page's place.
    addEventListener("dragover", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
    addEventListener("drop", guarded((event) => this.#dropped(event)));
  }

  /** Rules with errors tell nothing, so the controls then stay as they were. */
  update({ listens = this.#listens, speaks = this.#speaks }) {
    [this.#listens, this.#speaks] = [listens, speaks];
    byId("recording-bar").hidden = !listens && !this.#stopRecording;
    byId("speak").hidden = !speaks;
  }

  /** What was spoken is of the rules and the text as they were. */
  forgetSpoken() {
    load(byId("spoken"), "");
  }

  async #dropped(event) {
    const [file] = event.dataTransfer.files;
    if (!file || event.defaultPrevented) return;
    event.preventDefault();
    await this.#take(file);
    if (!this.#listens) say("These rules do not listen. The recording is kept for rules that do, such as the example under Speech.", "warning");
  }

  async #take(blob, name = blob?.name) {
    if (blob) this.text.setRecording({ name, data: await asWav(blob, name) });
  }

  async #record() {
    const button = byId("record"), label = button.textContent;
    this.#stopRecording = () => {};
    try {
      const { stop, recorded } = await record();
      [this.#stopRecording, button.textContent] = [stop, "■ Stop recording"];
      await this.#take(await recorded, "your recording");
    } finally {
      [this.#stopRecording, button.textContent] = [null, label];
    }
  }

  async #speak() {
    const { report } = this.runs, { data } = await this.runs.ask("output", { view: "wav" });
    if (report && this.runs.report !== report) return;
    load(byId("spoken"), data);
    await byId("spoken").play();
  }
}

// The text that the rules run on, with how it is read and shown.
import { byId, element, fill, say } from "./dom.js";
import { load } from "./sound.js";

const PROMPTS = {
  pairs: "A first text || a second text, one pair on each line",
  documents: "Documents, with an empty line between them",
};

export class Text {
  #sample = null; // of the main file
  #placed = ""; // the sample that was last put in, which nobody typed
  parses = {}; // by sentence, the rank of the parse to take
  recording = null; // its `name` and `data`, and `isSample` unless it is the user's

  constructor(changed) {
    this.changed = changed;
    Object.assign(this, { box: byId("input"), format: byId("input-format"), view: byId("view"), working: byId("working") });
    for (const control of [this.box, this.format]) control.addEventListener("input", () => this.#edited());
    for (const control of [this.view, this.working]) control.addEventListener("input", changed);
    byId("use-sample").addEventListener("click", () => this.#useSample());
  }

  offer({ formats, views }) {
    const option = (name) => element("option", {}, name);
    fill(this.format, formats.map(option));
    fill(this.view, element("option", { value: "" }, "drawings"), views.map(option));
  }

  request() {
    const { placed, ...request } = this.kept;
    return { ...request, working: this.working.value, recording: this.recording?.data };
  }

  get kept() {
    return { input: this.box.value, format: this.format.value, view: this.view.value, parses: this.parses, placed: this.#placed };
  }

  setRecording(recording) {
    this.recording = recording;
    load(byId("recording"), recording?.data);
    byId("remove-recording").hidden = !recording;
    byId("recording-name").textContent = recording ? `${recording.name} is run in place of the text` : "or drop a recording on the page";
    this.#edited();
  }

  restore({ input = "", format = "auto", view = "", parses = {}, placed = "" }) {
    Object.assign(this, { parses });
    [this.box.value, this.format.value, this.view.value, this.#placed] = [input, format, view, placed];
    this.format.value ||= "auto";
    this.view.value ||= "";
  }

  /** A file's sample takes the place only of another sample, never of what the user typed. */
  suggest(sample, replaces = true) {
    this.#sample = sample;
    if (replaces && sample && [this.#placed, ""].includes(this.box.value)) {
      this.restore({ input: sample.text, format: sample.format, placed: sample.text });
    }
    if (replaces && (this.recording?.isSample ?? sample?.recording)) this.setRecording(sample?.recording ? { ...sample.recording, isSample: true } : null);
    this.#offerSample();
  }

  /** The ways in which these rules can set out their work as on paper. */
  offerWorkings(names) {
    const { value, options } = this.working;
    if (String(names) === String([...options].slice(1).map((option) => option.value))) return;
    fill(this.working, element("option", { value: "" }, "usual"), names.map((name) => element("option", { selected: name === value }, name)));
    this.working.parentNode.hidden = !names.length;
  }

  /** Says what `auto` came to. */
  wasReadAs(format) {
    byId("guessed").textContent = this.format.value === "auto" && this.box.value.trim() ? format : "";
    this.box.placeholder = PROMPTS[format] ?? "Type or paste a text to run the rules on";
  }

  turnTo(sentence, rank) {
    this.parses = { ...this.parses, [sentence]: rank };
    this.changed();
  }

  #offerSample() {
    byId("use-sample").hidden = !this.#sample?.text || this.#sample.text === this.box.value;
  }

  #edited() {
    this.parses = {};
    this.#offerSample();
    this.changed();
  }

  #useSample() {
    const { text, format } = this.#sample;
    [this.format.value, this.#placed] = [format, text];
    this.box.focus();
    this.box.select();
    // The only way to set a text box that its own undo can take back.
    document.execCommand("insertText", false, text);
    say("Undo in the text box brings your own text back.");
  }
}

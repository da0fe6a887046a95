// In an exported playground this takes the place of static/transport.js: requests go to a Web Worker, one at a time.
import { byId, say } from "./dom.js";

// Stop never cuts these short, since half of one could lose a file.
const WRITING = ["save", "rename"];

const waiting = []; // the first is being answered
let worker, clock, seconds, shownNote;

// Saving reaches no disk here.
byId("download-rules").hidden = false;

export function send(action, request) {
  if (action === "stop") {
    if (waiting.length && !WRITING.includes(waiting[0].action)) abandon("The run was stopped. It starts again at your next edit.");
    return Promise.resolve({});
  }
  return new Promise((resolve) => waiting.push({ action, body: JSON.stringify(request), resolve }) === 1 && next());
}

function next() {
  if (!waiting.length) return;
  if (!worker) {
    note("Starting the engine in this browser…");
    worker = Object.assign(new Worker(new URL("engine.js", import.meta.url), { type: "module" }), {
      onmessage: ({ data }) => hear(data),
      onerror: (event) => hear({ broken: event.message ?? "its script did not load" }),
    });
  }
  worker.postMessage([waiting[0].action, waiting[0].body]);
}

/** The time of starting and of downloads is not the run's. */
function hear(message) {
  clearTimeout(clock);
  if (!waiting.length) return;
  if (message.reply) return finish(message.reply);
  if (message.broken) return abandon(`The engine failed in this browser: ${message.broken}`);
  seconds = message.seconds ?? seconds;
  note(message.note);
  if (!message.note && !WRITING.includes(waiting[0].action)) {
    clock = setTimeout(abandon, seconds * 1000, `The run was stopped after ${seconds} s. Try a shorter text.`);
  }
}

/** It gives way to any other message, and removes none. */
function note(text) {
  if (["", shownNote].includes(byId("status").textContent)) say((shownNote = text));
}

function finish(reply) {
  waiting.shift().resolve(reply);
  next();
}

function abandon(error) {
  clearTimeout(clock);
  note("");
  worker.onmessage = worker.onerror = null;
  worker.terminate();
  worker = null;
  finish({ error });
}

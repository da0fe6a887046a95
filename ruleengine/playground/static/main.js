// Wires the editor, the files and the results together.
import { byId, element, fill, link, say } from "./dom.js";
import { Editor } from "./editor.js";
import { Files, shortName } from "./files.js";
import { marginMarks, showFindings, showGallery, showHint, showHistory, showRule } from "./panels.js";
import { storyOf } from "./parts.js";
import { Results } from "./results.js";
import { call } from "./server.js";
import { coalesced } from "./timing.js";

const PAUSE_IN_TYPING = 60;
const SLOW_RUN = 700;

let report = null; // the server's last account of the rules and the text, until either changes
let chosenParses = {};
let followsCursor = false;

/** Shows an action's failure in the status line. */
const guarded = (action) => async (...values) => {
  try {
    await action(...values);
  } catch (error) {
    say(error.message, true);
  }
};

const request = () => ({
  ...files.request(),
  input: byId("input").value,
  format: byId("input-format").value,
  view: byId("view").value,
  parses: chosenParses,
});

const run = coalesced(async (outdated) => {
  const slow = setTimeout(() => (byId("running").hidden = false), SLOW_RUN);
  try {
    const reply = await call("run", request());
    if (!outdated()) showReport(reply);
  } catch (error) {
    if (!outdated()) results.showFailure(error.message);
  } finally {
    clearTimeout(slow);
    byId("running").hidden = true;
    if (!outdated()) byId("results").ariaBusy = "false";
  }
}, PAUSE_IN_TYPING);

function refresh() {
  report = null;
  byId("results").ariaBusy = "true";
  run();
}

function showReport(reply) {
  report = reply;
  if (reply.failure) results.showFailure(reply.failure);
  else results.show(reply);
  showFindings(reply, ruleLink, applyFix);
  annotate();
  if (followsCursor) inspectCursor();
  else showHint();
}

function annotate() {
  if (!report) return;
  const { name } = files.shown;
  editor.annotate(report.findings.filter((finding) => finding.span.file === name), marginMarks(report, name));
}

const inspectCursor = coalesced(guarded(async (outdated) => {
  const asked = report;
  if (!asked || asked.failure) return;
  const { rule } = await call("rule", { ...request(), file: files.shown.name, ...editor.cursor });
  if (outdated() || report !== asked || !followsCursor) return;
  if (rule) showRule(rule, report.sentences, ruleLink);
  else showHint();
  const isIt = (change) => change.rule && ["file", "line", "column"].every((key) => change.rule[key] === rule.span[key]);
  results.mark((sentence, part) => Boolean(rule) && part.layer !== "word" && storyOf(sentence, part).history.some(isIt));
}), PAUSE_IN_TYPING);

const jumpTo = guarded(async (place) => {
  await files.visit(place.file);
  editor.reach(place);
});

function ruleLink(place) {
  const name = place.file === files.main.name ? "line " : `${shortName(place.file)}:`;
  return link(`${name}${place.line || 1}`, () => jumpTo(place).then(() => editor.view.focus()));
}

function explain(sentence, part) {
  followsCursor = false;
  const story = storyOf(sentence, part);
  showHistory(sentence, part, story, ruleLink);
  results.mark((other, { layer, start, end, value }) =>
    other === sentence && layer === part.layer && start === part.start && end === part.end && value === part.value);
  if (story.maker?.rule) jumpTo(story.maker.rule);
}

const applyFix = guarded(async (finding) => {
  await files.visit(finding.span.file);
  if (report?.findings.includes(finding)) editor.applyFix(finding.fix, editor.doc);
});

/** Replaces the shown file with the text that the server makes of it, unless the user has typed meanwhile. */
async function rewrite(action, more) {
  const { doc } = editor;
  const { text } = await call(action, { ...request(), ...more });
  if (editor.doc === doc) editor.replaceText(text);
}

const addTest = guarded(async (sentence) => {
  await files.visit(files.main.name);
  await rewrite("test", { sentence });
  editor.reach({ line: editor.doc.lines - 1, column: 1 });
});

const format = guarded(async () => {
  if (!editor.view.state.readOnly) await rewrite("format", { file: files.shown.name });
});

const open = guarded(async (name) => {
  byId("gallery").close();
  const { sample } = await files.start(name);
  if (sample) {
    byId("input").value = sample.text;
    byId("input-format").value = sample.format;
  }
  chosenParses = {};
  followsCursor = false;
  results.forget();
  remember(name ?? "");
  editor.view.focus();
});

function remember(name) {
  history.replaceState(null, "", `#${encodeURI(name)}`);
  refresh();
}

const browse = guarded(async () => showGallery(await call("start"), open));
const save = guarded(() => files.save());

const editor = new Editor(byId("editor"), {
  edited() {
    say("");
    files.drawTabs();
    refresh();
  },
  moved() {
    followsCursor = true;
    inspectCursor();
  },
  ask: (action, place) => call(action, { ...files.request(), file: files.shown.name, ...place }),
});
const files = new Files(editor, { switched: annotate, renamed: () => remember(files.main.name) });
const results = new Results({
  explain,
  addTest,
  ruleLink,
  turnTo(sentence, parse) {
    chosenParses[sentence] = parse;
    refresh();
  },
});

function switchTheme() {
  const root = document.documentElement.dataset;
  const isDark = root.theme ? root.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  localStorage.theme = root.theme = isDark ? "light" : "dark";
}

function shortcut(event) {
  const control = (event.ctrlKey || event.metaKey) && !event.altKey;
  const action = control ? { s: save, o: browse }[event.key] : event.altKey && event.shiftKey && event.code === "KeyF" && format;
  if (!action) return;
  event.preventDefault();
  if (!document.querySelector("dialog[open]")) action();
}

function listen() {
  const clicks = { open: browse, save, format, theme: switchTheme, stop: guarded(() => call("stop")) };
  for (const [id, action] of Object.entries(clicks)) byId(id).addEventListener("click", () => action());
  for (const id of ["input", "input-format", "view"]) {
    byId(id).addEventListener("input", () => {
      if (id !== "view") chosenParses = {};
      refresh();
    });
  }
  addEventListener("keydown", shortcut);
  addEventListener("beforeunload", (event) => files.anyChanged && event.preventDefault());
  addEventListener("focus", guarded(() => files.main && files.reload().finally(refresh)));
}

await guarded(async () => {
  if (localStorage.theme) document.documentElement.dataset.theme = localStorage.theme;
  const start = await call("start");
  fill(byId("input-format"), start.formats.map((name) => element("option", {}, name)));
  fill(byId("view"), element("option", { value: "" }, "drawings"), start.views.map((name) => element("option", {}, name)));
  listen();
  const wanted = decodeURI(location.hash.slice(1)) || start.main;
  await open(wanted);
  if (!files.main) await open(start.main);
  if (!wanted) showGallery(start, open);
})();

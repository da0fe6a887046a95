// Wires the editor, the files and the results together.
import { marginMarks, showChecks, showUnchecked } from "./checks.js";
import { byId, element, guarded, link, say } from "./dom.js";
import { Editor } from "./editor.js";
import { Files, shortName } from "./files.js";
import { showGallery } from "./gallery.js";
import { copy, download, offerFile } from "./output.js";
import { Results } from "./results.js";
import { Runs } from "./runs.js";
import { Saving } from "./saving.js";
import { call } from "./server.js";
import { openShared, share, sharedCode } from "./sharing.js";
import { Speech } from "./speech.js";
import { Text } from "./text.js";
import { Why } from "./why.js";
import { Workspace } from "./workspace.js";

function changed() {
  runs.refresh();
  speech.forgetSpoken();
  workspace.changed();
}

function reported(report) {
  if (report.failure) results.showFailure(report.failure);
  else results.show(report, text.working.value);
  if (report.workings) text.offerWorkings(report.workings);
  text.wasReadAs(report.format);
  speech.update(report);
  showChecks(shortName(files.main.name), report, { ruleLink, applyFix });
  why.update(report);
  inUse = { main: files.main, names: report.files };
  switched();
}

function failed(message) {
  results.showFailure(message, element("button", { onclick: () => runs.refresh() }, "Run again"));
  showUnchecked(shortName(files.main.name));
  why.clear();
  switched();
}

let inUse = null; // the `names` of the files that the last run read, and its `main` file

/** Rules that are in view are rules that run: a tab that the main file does not include takes its place. */
function switched() {
  const { shown, main } = files, { report } = runs;
  const isLeftOver = shown !== main && inUse?.main === main && (report || runs.isStopped) && !inUse.names.includes(shown.name);
  if (isLeftOver && shown.kind !== "table") return runShown();
  byId("unused").textContent = isLeftOver ? `${shortName(main.name)} does not use this table, so it has no part in the results.` : "";
  byId("run-shown").hidden = shown === main || shown.kind === "table";
  byId("format").disabled = shown.kind !== "rules" || shown.state.readOnly;
  const own = (list) => list.filter((each) => each.span.file === shown.name);
  if (report) editor.annotate(own(report.findings), marginMarks(report, shown.name, visit), own(report.links));
  else if (runs.isStopped) editor.annotate([], new Map(), []);
  workspace.changed();
}

function runShown() {
  results.forget();
  files.run(files.shown);
}

const visit = guarded((name) => files.visit(name));

const jumpTo = guarded(async (place) => {
  await files.visit(place.file);
  editor.reach(place);
});

function ruleLink(place) {
  const name = place.file === files.main.name ? "line " : `${shortName(place.file)}:`;
  return link(`${name}${place.line || 1}`, () => jumpTo(place).then(() => editor.view.focus()));
}

const applyFix = guarded(async (finding) => {
  await files.visit(finding.span.file);
  if (runs.report?.findings.includes(finding)) editor.applyFix(finding.fix, editor.doc);
});

/** Replaces the shown file with the text that the server makes of it, unless the user has typed meanwhile. */
async function rewrite(action, more) {
  const { doc } = editor;
  const reply = await runs.ask(action, more);
  if (editor.doc === doc) editor.replaceText(reply.text);
}

const addTest = guarded(async (sentence) => {
  files.show(files.main);
  await rewrite("test", { sentence });
  editor.reach({ line: editor.doc.lines - 1, column: 1 });
});

const open = guarded(async (name) => {
  byId("gallery").close();
  await workspace.open(name);
  results.forget();
  why.clear();
  editor.view.focus();
});

const follow = guarded(async (code) => {
  byId("gallery").close();
  await openShared(workspace, code).finally(() => workspace.changed());
  results.forget();
  why.clear();
});

function switchTheme() {
  const root = document.documentElement.dataset;
  const isDark = root.theme ? root.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  localStorage.theme = root.theme = isDark ? "light" : "dark";
}

const editor = new Editor(byId("editor"), {
  edited() {
    say("");
    files.drawTabs();
    changed();
  },
  moved: () => why.followCursor(),
  visit,
  ask: (action, place) => call(action, { ...files.request(), file: files.shown.name, ...place }),
});
const files = new Files(editor, { switched, changed, close: guarded((file) => saving.close(file)) });
const saving = new Saving(files);
const text = new Text(changed);
const workspace = new Workspace(files, text);
const runs = new Runs(() => workspace.request(), { reported, failed });
const results = new Results({ explain: (...part) => why.explain(...part), turnTo: (...page) => text.turnTo(...page), addTest, ruleLink });
const speech = new Speech(text, runs);
const why = new Why({ runs, results, editor, files, ruleLink, jumpTo });

/** By the id of their buttons. */
const commands = {
  open: async () => showGallery(await call("start"), open),
  save: () => saving.save(),
  "save-as": () => saving.saveAs(),
  rename: () => saving.rename(),
  reset: () => saving.reset(),
  format: () => byId("format").disabled || rewrite("format", { file: files.shown.name }),
  "run-shown": runShown,
  stop: () => runs.stop(),
  copy: () => copy(runs),
  download: () => download(runs, files.main.name),
  share: () => share(workspace, runs),
  "download-rules": () => offerFile(files.shown.name, editor.doc.toString()),
  theme: switchTheme,
};

function shortcut(event) {
  if (event.key === "Escape" && byId("text-side").contains(event.target)) return why.clear();
  const control = (event.ctrlKey || event.metaKey) && !event.altKey, letter = event.key?.toLowerCase();
  const name = control ? { s: event.shiftKey ? "save-as" : "save", o: "open" }[letter] : event.altKey && event.shiftKey && event.code === "KeyF" && "format";
  if (!name) return;
  event.preventDefault();
  if (!document.querySelector("dialog[open]")) guarded(commands[name])();
}

function listen() {
  for (const [id, command] of Object.entries(commands)) byId(id).addEventListener("click", guarded(() => command()));
  addEventListener("keydown", shortcut);
  addEventListener("hashchange", () => (sharedCode() ? follow(sharedCode()) : workspace.addressed && open(workspace.addressed)));
  addEventListener("pagehide", () => workspace.keep());
  addEventListener("beforeunload", (event) => files.all.some((file) => files.isChanged(file)) && event.preventDefault());
  // Another program may have changed a file, even one that is not open here.
  addEventListener("focus", guarded(() => files.reload().finally(() => runs.isStopped || runs.refresh())));
}

await guarded(async () => {
  if (localStorage.theme) document.documentElement.dataset.theme = localStorage.theme;
  const start = await call("start");
  text.offer(start);
  why.clear();
  const code = sharedCode(), hadWork = await workspace.restore(start.key, code ? "" : workspace.addressed || start.main);
  listen();
  if (code) await follow(code);
  else if (hadWork) editor.view.focus();
  else showGallery(start, open);
})();

// The two panels at the foot of the page: findings and tests, and why things happened.
import { byId, counted, element, fill, span } from "./dom.js";

const MOST_LISTED = 200;

export function showFindings({ findings, tests }, ruleLink, applyFix) {
  const passed = tests.filter((test) => test.passed).length;
  const problems = findings.filter((finding) => finding.code !== "test-failed").length;
  const tally = `${passed} of ${counted(tests.length, "test")} passed`;
  fill(byId("findings-title"), problems ? counted(problems, "finding") : "No findings",
    tests.length > 0 && [" · ", span(passed < tests.length ? "failed" : "passed", tally)].flat());
  fill(byId("findings"), findings.slice(0, MOST_LISTED).map((finding) => {
    const [message, ...more] = finding.message.split("\n");
    const fix = finding.fix && element("button", { onclick: () => applyFix(finding) }, finding.fix.title);
    return element("li", {}, span(finding.severity, finding.severity), ruleLink(finding.span), span("", message), fix,
      more.length > 0 && element("pre", {}, more.join("\n")));
  }));
}

/** What each line's margin shows: how often its rules fired, or how its test went. */
export function marginMarks({ uses, tests }, file) {
  const marks = new Map();
  for (const [line, count] of uses[file] ?? []) {
    marks.set(line, { className: "fired", text: String(count), title: `Used ${counted(count, "time")} on this text` });
  }
  for (const { span: place, passed } of tests) {
    const mark = passed ? { className: "passed", text: "✓", title: "This test passes" } : { className: "failed", text: "✗", title: "This test fails" };
    if (place.file === file) marks.set(place.line, mark);
  }
  return marks;
}

function inspect(title, ...body) {
  fill(byId("inspector-title"), title);
  fill(byId("inspector-body"), ...body);
}

export function showHint() {
  inspect("Why", element("p", { className: "faint" },
    "Click a tag, node or arc to go to the rule that made it. Put the cursor on a rule to see where it fired, or why it did not."));
}

const isolated = (text) => element("bdi", {}, text);

function transition(change) {
  return element("code", {}, span("faint", `${change.layer} `), change.old && [isolated(change.old), " → "].flat(), isolated(change.new || "∅"));
}

export function showHistory(sentence, part, { history, note }, ruleLink) {
  const words = sentence.words.slice(Math.max(part.start, 0), part.end).join(" ");
  const steps = history.map((change) => element("li", {}, transition(change), change.rule && ruleLink(change.rule),
    element("code", { className: "faint", dir: "ltr" }, [change.rule_text, change.note].filter(Boolean).join("  —  "))));
  inspect(["Why ", isolated(part.value), part.layer !== "word" && words && span("faint", " on “", isolated(words), "”")],
    steps.length ? element("ul", {}, steps) : element("p", { className: "faint" }, `No rule made this${note ? `: ${note}` : ""}.`));
}

/** A few words of a sentence, with those from `start` to `end` marked. */
function inContext(words, { start, end }) {
  const [before, after] = [words.slice(Math.max(0, start - 4), start), words.slice(end, end + 4)];
  return element("bdi", {}, `${before.join(" ")} `, end > start && element("mark", {}, words.slice(start, end).join(" ")), ` ${after.join(" ")}`);
}

export function showRule({ text, uses, fired, misses }, sentences, ruleLink) {
  const wordsOf = (place) => inContext(sentences[place.sentence]?.words ?? [], place);
  const verdict = uses ? span("passed", `Used ${counted(uses, "time")}`) : span("warning", "Did not fire");
  const near = misses.map((miss) => element("li", {}, wordsOf(miss), span("", miss.reason), miss.winner && ruleLink(miss.winner)));
  inspect([verdict, " ", element("code", { className: "faint" }, text)],
    element("ul", {}, fired.slice(0, MOST_LISTED).map((change) => element("li", {}, wordsOf(change), transition(change)))),
    near.length > 0 && [element("h3", {}, uses ? "Where else it came close" : "Where it came closest"), element("ul", {}, near)],
    !uses && !near.length && element("p", { className: "faint" }, "Nothing in this text comes close to it."));
}

export function showGallery({ folder, examples, files }, open) {
  const card = (name, title, about) => element("button", { onclick: () => open(name) }, element("b", {}, title), about && span("", about));
  byId("folder").textContent = folder;
  fill(byId("examples"), examples.map(({ name, title, about }) => card(name, title, about)));
  fill(byId("files"), files.map((name) => card(name, name)), card(null, "New file", "Start from nothing"));
  byId("gallery").showModal();
}

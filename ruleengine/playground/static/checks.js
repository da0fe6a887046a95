// Findings and tests: the panel under the rules, and the editor's margin.
import { directionOf, inOrder } from "./direction.js";
import { byId, counted, element, fill, span } from "./dom.js";

const MOST_LISTED = 200;

/** `actions` has `ruleLink(span)` and `applyFix(finding)`. */
export function showChecks(name, { findings, tests }, actions) {
  const passed = tests.filter((test) => test.passed).length;
  const problems = findings.filter((finding) => finding.code !== "test-failed").length;
  const tally = span(passed < tests.length ? "failed" : "passed", `${passed} of ${counted(tests.length, "test")} passed`);
  fill(byId("findings-title"), span("faint", `${name}: `), problems ? counted(problems, "finding") : "No findings", tests.length > 0 && [" · ", tally]);
  fill(byId("findings"), findings.slice(0, MOST_LISTED).map((finding) => findingItem(finding, actions)));
}

export function showUnchecked(name) {
  fill(byId("findings-title"), span("faint", `${name}: `), span("warning", "Not checked"));
  fill(byId("findings"));
}

function findingItem(finding, { ruleLink, applyFix }) {
  const { difference, fix, severity } = finding, [message, ...more] = finding.message.split("\n");
  return element("li", {}, span(severity, severity), ruleLink(finding.span),
    difference ? span("", "this test fails: ", element("bdi", {}, difference.input)) : span("", message),
    fix && element("button", { onclick: () => applyFix(finding) }, fix.title),
    difference && element("div", { className: "difference" }, side("expected", "ins", difference), side("got", "del", difference)),
    more.length > 0 && element("pre", {}, more.join("\n")));
}

function side(label, tag, difference) {
  const items = difference[label].map(([text, differs]) => [element(differs ? tag : "span", {}, inOrder(text)), " "]);
  return [span("faint", label), element("code", { dir: directionOf(difference.got[0]?.[0] ?? "") }, items)];
}

/** What each line's margin shows: how often its rules fired, how its test went, or a way into the file that it names. */
export function marginMarks({ uses, tests, links }, file, visit) {
  const marks = new Map();
  for (const [line, count] of uses[file] ?? []) {
    marks.set(line, { className: "fired", text: String(count), title: `Used ${counted(count, "time")} on this text` });
  }
  for (const { span: place, passed } of tests) {
    const mark = passed ? { className: "passed", text: "✓", title: "This test passes" } : { className: "failed", text: "✗", title: "This test fails" };
    if (place.file === file) marks.set(place.line, mark);
  }
  for (const { span: place, file: target } of links) {
    if (place.file === file) marks.set(place.line, { className: "opens", text: "↗", title: `Open ${target}`, onclick: () => visit(target) });
  }
  return marks;
}

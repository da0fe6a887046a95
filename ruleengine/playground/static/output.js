// Copy and Download: the result for the whole text, in the view that is shown.
import { counted, element, say } from "./dom.js";
import { bytesOf } from "./sound.js";

function tell(done, [problem, ...more]) {
  say(problem ? `${done}, but for ${problem}${more.length ? ` (and ${more.length} more)` : ""}` : done, problem ? "warning" : "");
}

export async function copy(runs) {
  const reply = runs.ask("output");
  // A browser allows copying only during the click, so it is handed the text as a promise.
  const blob = reply.then(({ text }) => new Blob([text], { type: "text/plain" }));
  const [{ text, problems }] = await Promise.all([reply, blob, navigator.clipboard.write([new ClipboardItem({ "text/plain": blob })])]);
  tell(`Copied ${counted(text.trimEnd().split("\n").length, "line")}`, problems);
}

/** Gives the name under which the browser was offered it. */
export function offerFile(path, content) {
  const name = path.split(/[/:]/).at(-1), href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  return name;
}

export async function download(runs, main) {
  const { text, data, extension, problems } = await runs.ask("output");
  tell(`Downloaded ${offerFile(main.replace(/\.\w+$/, `.${extension}`), data ? bytesOf(data) : text)}`, problems);
}

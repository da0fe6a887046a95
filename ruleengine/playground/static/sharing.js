// Rules and text as a link. A link holds all in its fragment, which no server is sent.
import { byId, element, say } from "./dom.js";
import { call } from "./server.js";

const MARK = "#share=";
const LARGEST = 2 << 20; // bytes of rules and text, before they are compressed
const MOST_FILES = 100;
const LONG_LINK = 8000;
const TOO_LARGE = `A link holds at most ${LARGEST >> 20} MB of rules and text, in ${MOST_FILES} files.`;

export const sharedCode = () => (location.hash.startsWith(MARK) ? location.hash.slice(MARK.length) : "");

async function pack(work) {
  const json = new Blob([JSON.stringify(work)]);
  if (json.size > LARGEST || Object.keys(work.texts).length > MOST_FILES) throw new Error(TOO_LARGE);
  const bytes = new Uint8Array(await new Response(json.stream().pipeThrough(new CompressionStream("deflate"))).arrayBuffer());
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join("")).replace(/\+/g, "-").replace(/\//g, "_").replace(/=/g, "");
}

/** Anybody can write a link, so it gives nothing but strings, and a short one cannot unpack to fill the memory. */
async function unpack(code) {
  let size = 0, work;
  const bounded = new TransformStream({
    transform: (piece, onward) => ((size += piece.length) > LARGEST ? onward.error() : onward.enqueue(piece)),
  });
  try {
    const bytes = Uint8Array.from(atob(code.replace(/-/g, "+").replace(/_/g, "/")), (letter) => letter.charCodeAt(0));
    work = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")).pipeThrough(bounded)).json();
  } catch {
    if (size > LARGEST) throw new Error(TOO_LARGE);
  }
  const { main, texts, input = "", format = "", view = "" } = work ?? {};
  if (![main, texts?.[main], input, format, view, ...Object.values(texts ?? {})].every((value) => typeof value === "string")) {
    throw new Error("This link is not whole. Perhaps a mail or chat program cut it short.");
  }
  if (Object.keys(texts).length > MOST_FILES) throw new Error(TOO_LARGE);
  return { main, texts, input, format, view };
}

/** The link carries the saved files that the rules read too, since its reader may not have them. */
export async function share(workspace, runs) {
  const { main, texts, input, format, view, recording } = workspace.request();
  const read = (runs.report ?? (await runs.ask("run", { input: "", recording: "" }))).files, left = recording ? ["the recording"] : [];
  for (const name of read.filter((name) => !name.startsWith("pack:") && !(name in texts))) {
    await call("open", { name }).then(({ text }) => (texts[name] = text), () => left.push(name));
  }
  // A draft in another tab is the writer's own business.
  const used = Object.fromEntries(Object.entries(texts).filter(([name]) => name === main || read.includes(name)));
  const address = new URL(MARK + (await pack({ main, texts: used, input, format, view })), location).href;
  byId("link-about").textContent = [
    `It holds ${Object.keys(used).join(", ").replaceAll("pack:", "")} and the text, as they are now.`,
    left.length && `It lacks ${left.join(", ")}.`,
    address.length > LONG_LINK && `It has ${address.length} characters, and some mail and chat programs will cut it short.`,
    ["127.0.0.1", "localhost"].includes(location.hostname) && "It opens only where a playground runs at this same address.",
  ].filter(Boolean).join(" ");
  byId("link").value = address;
  byId("sharing").showModal();
  byId("link").select();
}

/** Opens a link's files as unsaved tabs. */
export async function openShared(workspace, code) {
  const work = await unpack(code), { files } = workspace;
  // One bad name refuses the whole link, before any tab changes.
  for (const name of Object.keys(work.texts)) await call("resolve", { name });
  const before = new Set(files.all), typed = workspace.text.kept;
  const keepsText = typed.input.trim() && typed.input !== typed.placed && typed.input !== work.input;
  await workspace.adopt(work);
  // Saving must ask before a stranger's text replaces the reader's own file of that name.
  for (const file of files.all) if (!before.has(file) && files.isChanged(file)) file.version = null;
  files.all = files.all.filter((file) => !before.has(file) || file.version || files.isChanged(file));
  files.drawTabs();
  const mine = Object.keys(work.texts).filter((name) => name !== work.main && before.has(files.named(name)));
  const warning = mine.length ? ` It runs with your edited ${mine.join(", ")}; its own is in another tab.` : "";
  say(`Opened a shared link. Nothing of it is saved yet.${warning}`, warning && "warning");
  if (!keepsText) return;
  const restore = () => {
    workspace.text.restore(typed);
    workspace.text.changed();
    say("");
  };
  byId("status").append(" ", element("button", { className: "link", onclick: restore }, "Bring my own text back"));
}

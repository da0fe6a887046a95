// The Web Worker in which the engine runs. It takes [action, JSON], and posts a `reply`, a `note`, or that it is `broken`.
import { Disk } from "./disk.js";

const CODE = "/engine";

async function fetched(address, options) {
  const response = await fetch(address, options);
  if (!response.ok) throw new Error(`${address} gave status ${response.status}`);
  return response;
}

async function start() {
  const manifest = await (await fetched("playground.json", { cache: "no-cache" })).json();
  const indexURL = new URL(`${manifest.runtime}/`, location).href;
  const archives = Promise.all(manifest.archives.map(async (address) => (await fetched(address)).arrayBuffer()));
  const [{ loadPyodide }, module] = await Promise.all([import(`${indexURL}pyodide.js`), import(`${indexURL}pyodide.asm.js`)]);
  const python = await loadPyodide({ indexURL, createPyodideModule: module.default });
  for (const archive of await archives) python.unpackArchive(archive, "zip", { extractDir: CODE });

  // The folder's path tells this site's drafts and files from those of another on the same server.
  const root = `/sites${new URL(".", location).pathname}${manifest.folder}`;
  const disk = new Disk(python.FS, root, (note) => postMessage({ note }));
  disk.promise(CODE, manifest.packs);
  disk.promise(root, manifest.own);
  python.pyimport("sys").path.insert(0, CODE);
  const answer = python.pyimport("ruleengine.playground.export.engine").start(root, JSON.stringify(manifest));
  return { disk, answer, seconds: manifest.seconds };
}

const started = start();

onmessage = async ({ data: [action, body] }) => {
  try {
    const { disk, answer, seconds } = await started;
    await disk.restore();
    postMessage({ note: "", seconds });
    let reply = JSON.parse(answer(action, body));
    if (["save", "rename"].includes(action) && !reply.error) {
      reply = await disk.keep([JSON.parse(body).name, reply.name]).then(() => reply, (error) => (
        { error: `This browser could not keep the file (${error?.message}). Use Download rules.` }));
    }
    postMessage({ reply });
  } catch (error) {
    console.error(error);
    postMessage({ broken: error.type ?? error.message });
  }
};

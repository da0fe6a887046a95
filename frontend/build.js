// Writes the bundle, and the licence of every package that went into it.
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

const folder = "../ruleengine/playground/static/vendor";

const { metafile } = await build({
  entryPoints: ["codemirror.js"],
  outfile: `${folder}/codemirror.js`,
  bundle: true,
  format: "esm",
  target: "es2022",
  minify: true,
  metafile: true,
  banner: { js: "/* CodeMirror, built by `make assets`. Its licences are in LICENSES.txt, beside this file. */" },
});

function licenceOf(path) {
  const { name, version } = JSON.parse(readFileSync(`${path}/package.json`, "utf8"));
  const file = readdirSync(path).find((entry) => /^licen[cs]e/i.test(entry));
  if (!file) throw new Error(`${name} has no licence file`);
  return `== ${name} ${version} ==\n\n${readFileSync(`${path}/${file}`, "utf8").trim()}\n`;
}

const packages = Object.keys(metafile.inputs).flatMap((input) => input.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []);
writeFileSync(`${folder}/LICENSES.txt`, [...new Set(packages)].sort().map(licenceOf).join("\n"));

// Prints, as JSON, the scope that VS Code's own tokeniser gives each piece of the files named. The tests use it.
const { readFileSync } = require("node:fs");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

const onigLib = oniguruma.loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))).then(() => oniguruma);
const registry = new textmate.Registry({ onigLib, loadGrammar: async () => require("./rules.tmLanguage.json") });

function pieces(grammar, file) {
  let stack = textmate.INITIAL;
  return readFileSync(file, "utf8").split("\n").flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, stack);
    stack = ruleStack;
    return tokens.map(({ startIndex, endIndex, scopes }) => [line.slice(startIndex, endIndex), scopes.at(-1)]);
  });
}

registry.loadGrammar("source.ruleengine").then((grammar) => {
  console.log(JSON.stringify(process.argv.slice(2).map((file) => pieces(grammar, file))));
});

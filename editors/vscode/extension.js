// Starts `ruleengine lsp` for .rules files. The server does everything but the first colouring.
const path = require("node:path");
const { commands, window, workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

// Other tools' grammars have no language here, so they are known by their endings.
const DOCUMENTS = [
  { scheme: "file", language: "ruleengine" },
  { scheme: "file", pattern: "**/*.{lexc,twol,twolc,foma,xfst,rlx,cg3}" },
];

let client;

/** A bare name is looked for on PATH, and a relative path starts from the first open folder. */
function program() {
  const given = workspace.getConfiguration("ruleengine").get("path") || "ruleengine";
  return given === path.basename(given) ? given : path.resolve(workspace.workspaceFolders?.[0]?.uri.fsPath ?? "", given);
}

async function deactivate() {
  if (client?.isRunning()) await client.stop();
}

async function restart() {
  await deactivate();
  const command = program();
  client = new LanguageClient("ruleengine", "ruleengine", { command, args: ["lsp"] }, { documentSelector: DOCUMENTS });
  await client.start().catch(() => {
    window.showErrorMessage(`Could not start "${command} lsp". Install ruleengine with the extra lsp, or give its path in the setting ruleengine.path.`);
  });
}

function activate({ subscriptions }) {
  subscriptions.push(
    commands.registerCommand("ruleengine.restart", restart),
    workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("ruleengine.path") && restart()),
  );
  return restart();
}

module.exports = { activate, deactivate };

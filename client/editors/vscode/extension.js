const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @param {vscode.ExtensionContext} context */
exports.activate = async function activate(context) {
  const command = vscode.workspace.getConfiguration("lacuna").get("program", "lacuna");
  const documentSelector = ["xml", "lacuna"].flatMap((language) =>
    ["file", "untitled"].map((scheme) => ({ language, scheme })),
  );
  const client = new LanguageClient("lacuna", "Lacuna", { command, args: ["lsp"] }, { documentSelector });
  context.subscriptions.push(client);
  await client.start().catch(() => {
    vscode.window.showErrorMessage(`Cannot run "${command} lsp". Install Lacuna, or set "lacuna.program" to its path.`);
  });
};

// The commands of the palette. The server does their work, and this file asks the writer and shows the result.
const vscode = require("vscode");

/** @typedef {import("vscode-languageclient/node").LanguageClient} LanguageClient */
/** @typedef {import("vscode-languageclient/node").Command} Command */
/** @typedef {import("vscode-languageclient/node").Position} Position */
/** @typedef {import("vscode-languageclient/node").TextEdit} TextEdit */
/** @typedef {{ title: string, detail?: string }} Entry */
/** @typedef {Entry & { command?: Command, file?: string }} SchemaAction */
/** @typedef {Entry & { edits: TextEdit[], cursor: Position }} Wrapper */
/** @typedef {Entry & { extension: string, snippet: string }} Template */
/** @typedef {Entry & { range?: import("vscode-languageclient/node").Range }} XPathItem */

/**
 * Shows a list that filters as one types.
 * @template {Entry} T
 * @param {T[]} entries
 * @param {string} placeHolder
 * @returns {Promise<T | undefined>}
 */
async function choose(entries, placeHolder) {
  const items = entries.map((entry) => ({ label: entry.title, description: entry.detail, entry }));
  return (await vscode.window.showQuickPick(items, { placeHolder, matchOnDescription: true }))?.entry;
}

function activeEditor() {
  const editor = vscode.window.activeTextEditor;
  if (!editor) {
    throw new Error("Open an XML document first.");
  }
  return editor;
}

/** @param {string} command */
function forProject(command) {
  const folders = vscode.workspace.workspaceFolders?.map(({ uri }) => uri.toString()) ?? [];
  return vscode.commands.executeCommand(command, { folders });
}

/** @param {LanguageClient} client */
async function chooseSchema(client) {
  const uri = activeEditor().document.uri.toString();
  /** @type {SchemaAction[] | null} */
  const actions = await client.sendRequest("lacuna/schemas", { textDocument: { uri } });
  /** @type {SchemaAction} */
  const browse = { title: "Use another schema for this file…" };
  const chosen = await choose([...(actions ?? []), browse], "The schema of this document");
  if (chosen?.command) {
    await vscode.commands.executeCommand(chosen.command.command, ...(chosen.command.arguments ?? []));
  } else if (chosen?.file) {
    await vscode.window.showTextDocument(vscode.Uri.parse(chosen.file));
  } else if (chosen) {
    const filters = { Schemas: ["dtd", "xsd", "rng", "rnc", "rules"] };
    const [schema] = (await vscode.window.showOpenDialog({ title: "Choose a schema", filters })) ?? [];
    if (schema) {
      await vscode.commands.executeCommand("lacuna.associate", { uri, schema: schema.fsPath });
    }
  }
}

/** @param {LanguageClient} client */
async function wrap(client) {
  const editor = activeEditor();
  const { version, uri } = editor.document;
  const params = {
    textDocument: { uri: uri.toString() },
    range: client.code2ProtocolConverter.asRange(editor.selection),
  };
  /** @type {Wrapper[] | null} */
  const wrappers = await client.sendRequest("lacuna/wrappers", params);
  if (!wrappers?.length) {
    vscode.window.showInformationMessage("No element can go around this. Select some text, or whole elements.");
    return;
  }
  const chosen = await choose(wrappers, "Wrap in which element?");
  if (!chosen || editor.document.version !== version) {
    return;
  }
  const convert = client.protocol2CodeConverter;
  const isDone = await editor.edit((builder) => {
    for (const { range, newText } of chosen.edits) {
      builder.replace(convert.asRange(range), newText);
    }
  });
  if (isDone) {
    const cursor = convert.asPosition(chosen.cursor);
    editor.selection = new vscode.Selection(cursor, cursor);
  }
}

/** @param {vscode.Uri} uri */
function exists(uri) {
  return vscode.workspace.fs.stat(uri).then(
    () => true,
    () => false,
  );
}

/**
 * Asks for the name of a file that does not exist yet.
 * @param {vscode.Uri} folder
 * @param {string} extension
 */
async function askForFile(folder, extension) {
  const STEM = "untitled";
  const fileOf = (/** @type {string} */ name) =>
    vscode.Uri.joinPath(folder, name.includes(".") ? name : `${name}.${extension}`);
  const name = await vscode.window.showInputBox({
    prompt: `The name of the new file in ${vscode.workspace.asRelativePath(folder)}`,
    value: `${STEM}.${extension}`,
    valueSelection: [0, STEM.length],
    validateInput: async (typed) =>
      (await exists(fileOf(typed))) ? "There is a file of that name already." : undefined,
  });
  return name ? fileOf(name) : undefined;
}

/** @param {LanguageClient} client */
async function newDocument(client) {
  /** @type {(file: vscode.Uri) => Promise<Template[]>} */
  const templatesFor = (file) => client.sendRequest("lacuna/templates", { uri: file.toString() });
  const active = vscode.window.activeTextEditor?.document.uri;
  const folder =
    active?.scheme === "file" ? vscode.Uri.joinPath(active, "..") : vscode.workspace.workspaceFolders?.[0]?.uri;
  if (!folder) {
    throw new Error("Open a folder first, for the new document to lie in.");
  }
  const chosen = await choose(
    await templatesFor(vscode.Uri.joinPath(folder, "untitled.xml")),
    "Which kind of document?",
  );
  const file = chosen && (await askForFile(folder, chosen.extension));
  if (!chosen || !file) {
    return;
  }
  // The name may lead into another folder, from which the schema has another address.
  const isChosen = (/** @type {Template} */ other) => other.title === chosen.title && other.detail === chosen.detail;
  const { snippet } = (await templatesFor(file)).find(isChosen) ?? chosen;
  const creation = new vscode.WorkspaceEdit();
  creation.createFile(file, { overwrite: false });
  if (await vscode.workspace.applyEdit(creation)) {
    const editor = await vscode.window.showTextDocument(file);
    // An empty file gives the editor no indentation to detect, and templates have two spaces.
    editor.options = { tabSize: 2 };
    await editor.insertSnippet(new vscode.SnippetString(snippet));
  }
}

/** @param {LanguageClient} client */
function cursorParams(client) {
  const { document, selection } = activeEditor();
  return client.code2ProtocolConverter.asTextDocumentPositionParams(document, selection.active);
}

/** It is offered again, since an expression is seldom right at the first try. */
let lastExpression = "";

/** @param {LanguageClient} client */
async function evaluateXPath(client) {
  const [editor, params] = [activeEditor(), cursorParams(client)];
  const prompt = "An XPath expression. A relative path starts from the element at the cursor";
  const expression = await vscode.window.showInputBox({ prompt, value: lastExpression });
  if (!expression) {
    return;
  }
  lastExpression = expression;
  /** @type {XPathItem[]} */
  const items = await client.sendRequest("lacuna/evaluate", { ...params, expression });
  if (items.length === 0) {
    vscode.window.showInformationMessage("The expression selects nothing.");
    return;
  }
  const chosen = await choose(items, `${items.length} found. Choose a node to go to it, or a value to copy it`);
  if (chosen?.range) {
    const { start, end } = client.protocol2CodeConverter.asRange(chosen.range);
    editor.selection = new vscode.Selection(end, start);
    editor.revealRange(editor.selection, vscode.TextEditorRevealType.InCenterIfOutsideViewport);
  } else if (chosen) {
    await vscode.env.clipboard.writeText(chosen.title);
  }
}

/** @param {LanguageClient} client */
async function copyXPath(client) {
  const SHOWN_MILLISECONDS = 8000;
  /** @type {string | null} */
  const path = await client.sendRequest("lacuna/path", cursorParams(client));
  if (!path) {
    throw new Error("Put the cursor in an element first.");
  }
  await vscode.env.clipboard.writeText(path);
  vscode.window.setStatusBarMessage(`Copied ${path}`, SHOWN_MILLISECONDS);
}

async function check() {
  await forProject("lacuna.checkProject");
  await vscode.commands.executeCommand("workbench.panel.markers.view.focus");
}

/** @type {Record<string, (client: LanguageClient) => unknown>} */
module.exports = {
  download: () => forProject("lacuna.fetchProject"),
  chooseSchema,
  check,
  wrap,
  newDocument,
  evaluateXPath,
  copyXPath,
};

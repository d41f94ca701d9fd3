// What happens as a tag is typed: its end tag is written, and Enter between the two opens a line.
const vscode = require("vscode");
const { Surplus } = require("./surplus.js");

/** @typedef {import("vscode-languageclient/node").LanguageClient} LanguageClient */
/** @typedef {import("vscode-languageclient/node").TextEdit} TextEdit */

/**
 * A typed `>` or `/` that waits for the server's answer.
 * @typedef {object} Keystroke
 * @property {vscode.TextDocument} document
 * @property {string} key
 * @property {number} offset The offset after the key.
 * @property {number} typedSince How many characters a quick writer has typed there in the meantime.
 */

const XML_LANGUAGES = ["xml", "xsl"];
/** Each further keystroke can cost one attempt. */
const ATTEMPTS = 20;

/**
 * The text that an event has inserted, if that is all that it did.
 * @param {vscode.TextDocumentChangeEvent} event
 */
function insertion({ contentChanges: [change, ...others], reason }) {
  const isUndoOrRedo = reason !== undefined;
  // Where brackets are closed automatically, a typed `>` replaces the one that is there.
  return change && others.length === 0 && !isUndoOrRedo && change.rangeLength <= 1 ? change : undefined;
}

class TagCloser {
  /** @type {Keystroke | undefined} */
  #waiting;
  #surplus = new Surplus();

  /**
   * Takes note of a change at once, and acts on it when the server has been told.
   * @param {LanguageClient} client
   * @param {vscode.TextDocumentChangeEvent} event
   * @param {Promise<void>} sent
   */
  async afterSending(client, event, sent) {
    const keystroke = this.#note(event);
    await Promise.all([sent, this.#surplus.removed]);
    if (keystroke) {
      this.#close(client, keystroke);
    }
  }

  /**
   * @param {vscode.TextDocumentChangeEvent} event
   * @returns {Keystroke | undefined}
   */
  #note(event) {
    const { document } = event;
    const typed = insertion(event);
    const waiting = this.#waiting;
    const surplus = this.#surplus.note(event);
    if (surplus === "removal") {
      const [{ rangeOffset, rangeLength }] = event.contentChanges;
      if (waiting && rangeOffset < waiting.offset) {
        waiting.offset -= rangeLength;
      }
      return undefined;
    }
    const goesOn = waiting?.document === document && typed?.rangeOffset === waiting.offset + waiting.typedSince;
    if (goesOn && typed.rangeLength === 0 && waiting.key === ">" && !/[<>\r\n]/.test(typed.text)) {
      waiting.typedSince += typed.text.length;
      return undefined;
    }
    const isWanted =
      XML_LANGUAGES.includes(document.languageId) && vscode.workspace.getConfiguration("lacuna").get("closeTags");
    // A file that is read from the disk again can differ by just one such character.
    const isKey = typed && [">", "/"].includes(typed.text) && vscode.window.activeTextEditor?.document === document;
    const isNew = isWanted && isKey && surplus !== "repetition";
    this.#waiting = isNew ? { document, key: typed.text, offset: typed.rangeOffset + 1, typedSince: 0 } : undefined;
    return this.#waiting;
  }

  /**
   * @param {LanguageClient} client
   * @param {Keystroke} keystroke
   */
  async #close(client, keystroke) {
    const { document, key, offset } = keystroke;
    const place = client.code2ProtocolConverter.asTextDocumentPositionParams(document, document.positionAt(offset));
    const params = { ...place, ch: key, options: { tabSize: 2, insertSpaces: true } };
    for (let attempt = 0; attempt < ATTEMPTS && this.#waiting === keystroke; attempt += 1) {
      // The server drops a request that newer ones have overtaken.
      /** @type {TextEdit[] | null | undefined} */
      const edits = await client.sendRequest("textDocument/onTypeFormatting", params).catch(() => undefined);
      const isSettled = edits !== undefined && (!edits?.[0] || (await this.#apply(client, keystroke, edits[0])));
      if (isSettled) {
        break;
      }
    }
    if (this.#waiting === keystroke) {
      this.#waiting = undefined;
    }
  }

  /**
   * As a snippet, which leaves the cursor in the right place. False if another keystroke came first.
   * @param {LanguageClient} client
   * @param {Keystroke} keystroke
   * @param {TextEdit} edit
   */
  async #apply(client, keystroke, { range, newText }) {
    const { document, offset, typedSince } = keystroke;
    const editor = vscode.window.activeTextEditor;
    const isWholeEndTag = newText.startsWith("</");
    const cursor = document.positionAt(offset + typedSince);
    // A change that was not typed here, such as one on disk, leaves the document saved or the cursor elsewhere.
    const isTypedHere = editor?.document === document && document.isDirty && editor.selection.active.isEqual(cursor);
    if (this.#waiting !== keystroke || (typedSince > 0 && !isWholeEndTag)) {
      return true;
    }
    if (!isTypedHere) {
      return false;
    }
    const snippet = new vscode.SnippetString();
    return this.#surplus.remember(newText, () =>
      isWholeEndTag
        ? editor.insertSnippet(snippet.appendTabstop(0).appendText(newText), cursor)
        : editor.insertSnippet(snippet.appendText(newText).appendTabstop(0), client.protocol2CodeConverter.asRange(range)),
    );
  }
}

function indentBetweenTags() {
  // The second form is the last line of a start tag that spans several.
  const afterStartTag = /(<[^\s<>/!?][^<>]*|^[^<>]*["'])(?<!\/)>\s*$/;
  const { IndentOutdent } = vscode.IndentAction;
  const onEnterRules = [{ beforeText: afterStartTag, afterText: /^\s*<\//, action: { indentAction: IndentOutdent } }];
  return XML_LANGUAGES.map((language) => vscode.languages.setLanguageConfiguration(language, { onEnterRules }));
}

module.exports = { TagCloser, XML_LANGUAGES, indentBetweenTags };

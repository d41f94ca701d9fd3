// A writer who types end tags out of habit types again what Lacuna has written, and then Lacuna's copy goes. The server
// sees to that too, but only while the two stand side by side, and a quick writer has gone on before it answers.
const vscode = require("vscode");

/**
 * A whole end tag, or its rest after `</`, that was written for the writer.
 * @typedef {object} Written
 * @property {vscode.TextDocument} document
 * @property {number} start
 * @property {string} text
 */

/** As deep as a writer nests new elements in one go. */
const REMEMBERED = 32;

/**
 * Moves `written` along with a change. False if the change touches it.
 * @param {Written} written
 * @param {vscode.TextDocumentContentChangeEvent} change
 */
function follow(written, { rangeOffset, rangeLength, text }) {
  if (rangeOffset + rangeLength <= written.start) {
    written.start += text.length - rangeLength;
    return true;
  }
  return rangeOffset >= written.start + written.text.length;
}

/**
 * Whether what the writer has typed up to `cursor` repeats `written`.
 * @param {Written} written
 * @param {number} cursor
 */
function isRepeated({ document, start, text }, cursor) {
  // The cursor is left before a whole end tag, and behind the rest of one.
  const repetition = text.startsWith("</") ? start - text.length : start + text.length;
  return repetition + text.length === cursor && document.getText(rangeOf(document, repetition, text)) === text;
}

/**
 * @param {vscode.TextDocument} document
 * @param {number} start
 * @param {string} text
 */
function rangeOf(document, start, text) {
  return new vscode.Range(document.positionAt(start), document.positionAt(start + text.length));
}

class Surplus {
  /** @type {Written[]} */
  #written = [];
  /** @type {string | undefined} */
  #expected;
  /** @type {Written | undefined} */
  #leaving;
  /** Settles when nothing waits to be removed. */
  removed = Promise.resolve();

  /**
   * Remembers where `write` puts `text`.
   * @param {string} text
   * @param {() => Thenable<boolean>} write
   */
  async remember(text, write) {
    this.#expected = text;
    try {
      return await write();
    } finally {
      this.#expected = undefined;
    }
  }

  /**
   * Says whether the event is the key that ends a repetition, the removal that follows, or neither.
   * @param {vscode.TextDocumentChangeEvent} event
   * @returns {"repetition" | "removal" | undefined}
   */
  note({ document, contentChanges, reason }) {
    const [change] = contentChanges;
    const leaving = this.#leaving;
    const isRemoval = leaving?.document === document && change?.rangeOffset === leaving.start && change.text === "";
    // Changes are listed from the end of the text to its start, so each has the offsets that the next one needs.
    const staysWhole = (/** @type {Written} */ written) => contentChanges.every((each) => follow(written, each));
    this.#written = this.#written.filter((written) => written.document !== document || staysWhole(written));
    if (isRemoval) {
      return "removal";
    }
    if (!change || contentChanges.length > 1 || reason !== undefined) {
      return undefined;
    }
    if (change.text !== "" && change.text === this.#expected) {
      this.#written = [...this.#written, { document, start: change.rangeOffset, text: change.text }].slice(-REMEMBERED);
      return undefined;
    }
    const isKey = change.text === ">";
    const repeated = this.#written.find(
      (written) => isKey && written.document === document && isRepeated(written, change.rangeOffset + 1),
    );
    if (repeated) {
      this.removed = this.removed.then(() => this.#remove(repeated)).catch(() => undefined);
    }
    return repeated && "repetition";
  }

  /** @param {Written} written */
  async #remove(written) {
    const { document, text } = written;
    const editor = vscode.window.activeTextEditor;
    const asPartOfTyping = { undoStopBefore: false, undoStopAfter: false };
    this.#leaving = written;
    // An edit is refused if another keystroke comes first.
    for (let tried; editor?.document === document && this.#written.includes(written) && tried !== document.version; ) {
      tried = document.version;
      await editor.edit((edit) => edit.delete(rangeOf(document, written.start, text)), asPartOfTyping);
    }
    this.#leaving = undefined;
  }
}

module.exports = { Surplus };

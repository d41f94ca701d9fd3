//! What the editor and this server tell each other that they can do.

use super::positions::Unit;
use gen_lsp_types as lsp;
use gen_lsp_types::CodeActionKind;
use serde_json::{Value, json};

pub const FETCH_COMMAND: &str = "lacuna.fetch";
pub const ASSOCIATE_COMMAND: &str = "lacuna.associate";

/// What the editor can take.
#[derive(Clone, Copy)]
pub struct Abilities {
    pub unit: Unit,
    pub has_snippets: bool,
    pub has_markdown: bool,
    pub has_markdown_in_menu: bool,
    pub has_nested_symbols: bool,
}

impl Abilities {
    pub fn new(capabilities: &Value) -> Self {
        let lists = |key, wanted: &str| {
            capabilities.pointer(key).and_then(Value::as_array).is_some_and(|all| all.contains(&wanted.into()))
        };
        let is_set = |key| capabilities.pointer(key).and_then(Value::as_bool) == Some(true);
        Self {
            unit: if lists("/general/positionEncodings", "utf-8") { Unit::Utf8 } else { Unit::Utf16 },
            has_snippets: is_set("/textDocument/completion/completionItem/snippetSupport"),
            has_markdown: lists("/textDocument/hover/contentFormat", "markdown"),
            has_markdown_in_menu: lists("/textDocument/completion/completionItem/documentationFormat", "markdown"),
            has_nested_symbols: is_set("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
        }
    }

    pub fn capabilities(self) -> Value {
        let action_kinds = [CodeActionKind::QuickFix, CodeActionKind::RefactorRewrite, CodeActionKind::SourceFixAll];
        json!({
            "positionEncoding": if self.unit == Unit::Utf8 { "utf-8" } else { "utf-16" },
            "textDocumentSync": {"openClose": true, "save": true, "change": lsp::TextDocumentSyncKind::Incremental},
            "completionProvider": {"triggerCharacters": ["<", "/", "\"", "'", "&", " "]},
            "codeActionProvider": {"codeActionKinds": action_kinds},
            "executeCommandProvider": {"commands": [FETCH_COMMAND, ASSOCIATE_COMMAND]},
            "hoverProvider": true,
            "definitionProvider": true,
            "referencesProvider": true,
            "renameProvider": {"prepareProvider": true},
            "linkedEditingRangeProvider": true,
            "documentHighlightProvider": true,
            "documentSymbolProvider": true,
            "documentLinkProvider": {},
            "foldingRangeProvider": true,
            "selectionRangeProvider": true,
            "documentFormattingProvider": true,
            "documentRangeFormattingProvider": true,
            "documentOnTypeFormattingProvider": {"firstTriggerCharacter": ">", "moreTriggerCharacter": ["/"]},
        })
    }
}

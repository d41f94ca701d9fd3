//! An editor that types into a language server.

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};
use std::io::BufReader;
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

/// Types in the paragraph nearest to the middle of a document.
pub struct Typist {
    server: Child,
    output: BufReader<ChildStdout>,
    uri: String,
    line: usize,
    column: usize,
    version: usize,
    typed: usize,
    /// How many findings the document has before any typing.
    findings: usize,
    /// The name of an element that may stand in a paragraph.
    inline: &'static str,
    phrase: String,
}

/// Takes the tags off some of the first paragraphs that follow a title, and doubles those of others.
fn with_slips(mut text: String, slips: usize) -> String {
    let after_titles = text.match_indices("</title>").filter_map(|(at, title)| {
        let rest = text[at + title.len()..].trim_start();
        rest.starts_with("<p>").then(|| text.len() - rest.len())
    });
    for (number, start) in after_titles.take(slips).collect::<Vec<_>>().into_iter().enumerate().rev() {
        let end = start + text[start..].find("</p>").unwrap() + "</p>".len();
        let paragraph = &text[start..end];
        let slip = if number % 2 == 0 {
            paragraph["<p>".len()..paragraph.len() - "</p>".len()].into()
        } else {
            format!("<p>{paragraph}</p>")
        };
        text.replace_range(start..end, &slip);
    }
    text
}

impl Typist {
    /// About half of its keystrokes leave the document malformed.
    pub fn start(command: Command, path: &Path, inline: &'static str, slips: usize) -> Self {
        let text = with_slips(std::fs::read_to_string(path).unwrap(), slips);
        let mut typist = Self::open(command, path, &text, format!("some new words and <{inline}>more</{inline}> "));
        assert_eq!(typist.findings, slips);
        typist.inline = inline;
        typist
    }

    /// It types no markup, since Schematron waits while a document is malformed.
    pub fn of_prose(command: Command, path: &Path) -> Self {
        Self::open(command, path, &std::fs::read_to_string(path).unwrap(), "some new words ".into())
    }

    fn open(mut command: Command, path: &Path, text: &str, phrase: String) -> Self {
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let paragraphs = text.match_indices("<p>").map(|(at, tag)| at + tag.len());
        let before = &text[..paragraphs.min_by_key(|at| at.abs_diff(text.len() / 2)).unwrap()];
        let mut typist = Self {
            output: BufReader::new(server.stdout.take().unwrap()),
            server,
            uri: format!("file://{}", path.display()),
            line: before.matches('\n').count(),
            column: before.rsplit('\n').next().unwrap().encode_utf16().count(),
            version: 0,
            typed: 0,
            findings: 0,
            inline: "",
            phrase,
        };
        typist.request(
            "initialize",
            json!({
                "capabilities": {"textDocument": {"completion": {"completionItem": {"snippetSupport": true}}}},
                "initializationOptions": {"typingPause": 0},
            }),
        );
        typist.send(Notification::new(
            "textDocument/didOpen".into(),
            json!({"textDocument": {"uri": typist.uri, "languageId": "xml", "version": 0, "text": text}}),
        ));
        typist.findings = typist.diagnostics();
        typist
    }

    fn send(&mut self, message: impl Into<Message>) {
        let mut bytes = Vec::new();
        message.into().write(&mut bytes).unwrap();
        std::io::Write::write_all(self.server.stdin.as_mut().unwrap(), &bytes).unwrap();
    }

    fn request(&mut self, method: &str, params: Value) -> Value {
        self.send(Request::new(1.into(), method.into(), params));
        loop {
            if let Message::Response(response) = Message::read(&mut self.output).unwrap().unwrap() {
                return response.response_result.unwrap();
            }
        }
    }

    fn diagnostics(&mut self) -> usize {
        loop {
            match Message::read(&mut self.output).unwrap().unwrap() {
                Message::Notification(published) if published.params["version"] == self.version => {
                    return published.params["diagnostics"].as_array().unwrap().len();
                }
                _ => {}
            }
        }
    }

    fn position(&self, offset: usize) -> Value {
        json!({"line": self.line, "character": self.column + offset})
    }

    fn replace(&mut self, start: usize, end: usize, text: &str) {
        self.version += 1;
        let change = json!({"range": {"start": self.position(start), "end": self.position(end)}, "text": text});
        self.send(Notification::new(
            "textDocument/didChange".into(),
            json!({"textDocument": {"uri": self.uri, "version": self.version}, "contentChanges": [change]}),
        ));
    }

    pub fn keystroke(&mut self) {
        match self.phrase.get(self.typed..=self.typed).map(String::from) {
            Some(key) => self.replace(self.typed, self.typed, &key),
            None => self.replace(0, self.typed, ""),
        }
        self.typed = (self.typed + 1) % (self.phrase.len() + 1);
        let is_in_markup = self.phrase.find('<') < Some(self.typed) && Some(self.typed) <= self.phrase.rfind('>');
        assert_eq!(self.diagnostics() > self.findings, is_in_markup, "after {:?}", &self.phrase[..self.typed]);
    }

    pub fn complete(&mut self) {
        let typed = std::mem::replace(&mut self.typed, 1);
        self.replace(0, typed, "<");
        let items = &self.request(
            "textDocument/completion",
            json!({"textDocument": {"uri": self.uri}, "position": self.position(1)}),
        )["items"];
        assert!(items.as_array().unwrap().iter().any(|item| item["label"] == self.inline));
    }
}

impl Drop for Typist {
    fn drop(&mut self) {
        drop(self.server.stdin.take());
        let _ = self.server.wait();
    }
}

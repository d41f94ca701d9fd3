//! An XPath expression, and its value in a document.

use super::findings::{Finding, Location};

record! {
    /// An expression to evaluate. Start from [`XPathQuery::new`], and set what you need.
    XPathQuery {
        /// In XPath 2.0.
        expression: String,
        /// The element at this offset is the context, and else the document.
        context: Option<usize>,
        /// Prefixes with their namespaces, beside those of the document and its Schematron. The empty one is for
        /// elements without a prefix, and is otherwise the root's default namespace.
        prefixes: Vec<(String, String)>,
    }
}

impl XPathQuery {
    /// With the document as its context.
    pub fn new(expression: impl Into<String>) -> Self {
        Self { expression: expression.into(), context: None, prefixes: Vec::new() }
    }
}

record! {
    /// The value of an expression.
    Evaluation {
        /// In order.
        items: Vec<XPathItem>,
        /// Why a part of the document was not seen, such as an include that cannot be followed.
        notes: Vec<Finding>,
    }
}

record! {
    /// A node, or a value such as a number.
    XPathItem {
        /// That of a node, such as `element`, or a type, such as `xs:integer`.
        kind: String,
        /// As a string. That of an element is all the text in it.
        value: String,
        /// For a node of the document.
        node: Option<XPathNode>,
    }
}

record! {
    /// Where a node is.
    XPathNode {
        /// The XPath that selects just this node.
        path: String,
        /// The start of its text, on one line.
        summary: String,
        /// What an entity or an include has brought has the place of that.
        location: Location,
    }
}

//! Checks and mends XML documents under their schemas, in process and without a daemon.
//!
//! ```
//! use lacuna_xml::{Checker, Document, FixMode};
//!
//! let dtd = "<!DOCTYPE note [<!ELEMENT note (to, body)><!ELEMENT to ANY><!ELEMENT body ANY>]>";
//! let note = Document::with_text("note.xml", format!("{dtd}<note><body>Tea?</body><to>Jo</to></note>"));
//! let checker = Checker::new();
//! let findings = checker.check(&note);
//! assert_eq!(findings[0].message, "out of order in `note`: move `to` before `body`");
//! let fix = checker.fix(&note, FixMode::KeepAll)?;
//! assert!(fix.text.ends_with("<note><to>Jo</to><body>Tea?</body></note>"));
//! # Ok::<(), lacuna_xml::Finding>(())
//! ```
//!
//! A document finds its schema as it does for `lacuna check`. Nothing is fetched from a network.
//!
//! What is documented here is stable. The hidden modules serve the `lacuna` binary of the same version, and may
//! change with any release.

mod assemble;
mod document;
mod front;
mod habits;
mod passes;
mod plan;
mod typos;
mod validate;

pub use front::{Checker, Document, Finding, Fix, FixMode, Severity};

#[doc(hidden)]
pub mod analysis;
#[doc(hidden)]
pub mod aside;
#[doc(hidden)]
pub mod assist;
#[doc(hidden)]
pub mod disk;
#[doc(hidden)]
pub mod environment;
#[doc(hidden)]
pub mod formats;
#[doc(hidden)]
pub mod infer;
#[doc(hidden)]
pub mod infoset;
#[doc(hidden)]
pub mod languages;
#[doc(hidden)]
pub mod layout;
#[doc(hidden)]
pub mod library;
#[doc(hidden)]
pub mod limits;
#[doc(hidden)]
pub mod memory;
#[doc(hidden)]
pub mod mend;
#[doc(hidden)]
pub mod resolve;
#[doc(hidden)]
pub mod schema;
#[doc(hidden)]
pub mod syntax;
#[doc(hidden)]
pub mod xsd_version;

type Result<T> = std::result::Result<T, lacuna_rules::Error>;

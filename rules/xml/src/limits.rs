//! Every limit on documents and schemas. `docs/limits.md` lists them for users.

pub use lacuna_rules::limits::{COUNT, EXPRESSION_DEPTH, EXPRESSION_SIZE, FINDINGS};

/// Bytes in any one file, and that entity references add to one. A tree's offsets have 32 bits.
pub const FILE_BYTES: usize = 1 << 30;
/// Nesting of XML elements.
pub const ELEMENT_DEPTH: usize = 2_000;
/// Nesting of entity references.
pub const ENTITY_DEPTH: usize = 64;
/// Bytes that entity references may add to any document or DTD, and how many more for each byte in its files.
pub const ENTITY_BYTES: usize = 16 << 20;
pub const ENTITY_AMPLIFICATION: usize = 20;
/// The attributes of one element that a later one is compared with, to see whether two prefixes make them the same.
pub const COMPARED_ATTRIBUTES: usize = 256;
/// Files that one document or schema reads or looks for, its entities among them.
pub const FILES_READ: usize = 20_000;
/// Bytes that XInclude may add to one document.
pub const INCLUDED_BYTES: usize = 64 << 20;
/// Files in one RELAX NG schema, or in one chain of catalogs.
pub const SCHEMA_FILES: usize = 2_000;
/// Files and folders that are looked at in a project.
pub const PROJECT_ENTRIES: usize = 200_000;
/// The same in a folder that nothing marks as a project, and which may be a home directory.
pub const LOOSE_ENTRIES: usize = 5_000;
/// Files around a document that are read to see whether one includes it.
pub const NEIGHBOURS: usize = 2_000;
/// Bytes that are read of those, in all.
pub const NEIGHBOUR_BYTES: usize = 64 << 20;
/// Documents around another that are read for their habits, and bytes that are read of them in all.
pub const STUDIED_FILES: usize = 256;
pub const STUDIED_BYTES: usize = 8 << 20;
/// Steps of the search for repairs over the tree, in all and for each faulty child. Each takes about 100 ns.
pub const REPAIR_STEPS: usize = 300_000;
pub const REPAIR_STEPS_PER_FAULT: usize = 20_000;
/// The same in all while someone is typing.
pub const INTERACTIVE_REPAIR_STEPS: usize = 120_000;
/// The nodes of one document whose habits are counted.
pub const STUDIED_NODES: usize = 100_000;
/// Nesting of RELAX NG's patterns, through references and files.
pub const PATTERN_DEPTH: usize = 200;
/// Patterns in one such schema, as it is written and with its references written out.
pub const PATTERNS: usize = 2_000_000;
pub const EXPANDED_PATTERNS: usize = 20_000_000;
/// Steps of the engine on whether one content model of an XSD is ambiguous, or restricts another.
pub const AUDIT_STEPS: u64 = 4_000_000;
/// Bytes that are scanned again to try corrections of typos in tags, unless the document is very long.
pub const TYPO_BYTES: usize = 64 << 20;
pub const INTERACTIVE_TYPO_BYTES: usize = 8 << 20;
/// One level of indentation, in spaces.
pub const WIDEST_INDENT: usize = 16;
/// The items that an expression gives to `lacuna xpath` or an editor, with their values and paths.
pub const XPATH_ANSWER_BYTES: usize = 256 << 20;
/// The prefixes of a document that such an expression can use.
pub const XPATH_PREFIXES: usize = 1_000;

//! The command line's grammar, and its help.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgAction, Args, Parser, Subcommand, ValueEnum};
use lacuna_client::XsdVersion;
use std::path::PathBuf;

/// Is this valid, what is missing, and what may I insert here?
#[derive(Parser)]
#[command(
    name = "lacuna",
    version,
    after_help = "Examples:
  lacuna check article.xml
  lacuna fix --diff article.xml
  lacuna complete starter/article section

Exit status: 0 for valid or done, 1 for invalid or impossible, 2 if the question could not be answered."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
#[command(next_help_heading = "Common options")]
pub struct Common {
    /// The rules directory [default: $LACUNA_RULES, or the nearest .lacuna/]
    #[arg(long, global = true, value_name = "DIR")]
    pub rules: Option<PathBuf>,
    /// The daemon's socket; without --rules, whichever daemon is there is used
    #[arg(long, global = true, value_name = "PATH")]
    pub socket: Option<PathBuf>,
    /// Write JSON
    #[arg(long, global = true)]
    pub json: bool,
    /// Run the service inside this command, and leave nothing behind
    #[arg(long, global = true)]
    pub no_daemon: bool,
    /// These two are the command's, since they hold for every client that it makes.
    #[arg(skip)]
    pub schematron: SchematronOptions,
    #[arg(skip)]
    pub xsd_version: Option<XsdVersion>,
}

#[derive(Args, Clone, Default)]
pub struct SchematronOptions {
    /// Schematron rules to run beside the grammar: a .sch file, or a .rng or .xsd that has rules in it
    #[arg(long = "schematron", value_name = "FILE")]
    pub rule_sets: Vec<PathBuf>,
    /// The phase of the Schematron rules
    #[arg(long, value_name = "NAME")]
    pub phase: Option<String>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Set a project up: fetch its schemas, write its settings, and say what is guarded
    #[command(after_help = "Examples:\n  lacuna init\n  lacuna init --no-fetch --baseline")]
    Init(Init),
    /// Find every fault in XML documents
    #[command(after_help = "Examples:
  lacuna check --project
  lacuna check --project --write-baseline
  lacuna check article.xml chapters/
  lacuna check --schema maven-4.0.0.xsd pom.xml
  lacuna check --schema docbookx.dtd --schema house.rules --format short book.xml")]
    Check(Check),
    /// Mend an XML document without losing a word of it
    #[command(after_help = "Examples:
  lacuna fix --diff article.xml
  lacuna fix --write --allow-retag article.xml chapters/")]
    Fix(Fix),
    /// Indent XML documents, touching only white space that is not content
    #[command(
        after_help = "Examples:\n  lacuna fmt article.xml\n  lacuna fmt --write chapters/\n  lacuna fmt --check --indent 4 pom.xml"
    )]
    Fmt(Fmt),
    /// Print what an XPath expression selects in XML documents; exit with 1 if that is nothing
    #[command(
        name = "xpath",
        after_help = "Examples:
  lacuna xpath '//figure[not(title)]' chapters/
  lacuna xpath 'count(//xref)' article.xml
  lacuna xpath --values /project/version pom.xml"
    )]
    XPath(XPath),
    /// Write rules that describe what some documents do
    #[command(after_help = "Examples:\n  lacuna infer notes/ > .lacuna/notes.rules")]
    Infer(Infer),
    /// Download the schemas that documents need; nothing else uses a network
    #[command(after_help = "Examples:
  lacuna fetch
  lacuna fetch --dry-run manual/
  lacuna fetch --update")]
    Fetch(Fetch),
    /// Say whether a sequence is valid
    #[command(after_help = "Examples:
  lacuna validate starter/section title para
  lacuna validate starter/date 2026-12-31
  lacuna validate -e 'a (b | c)+' a c")]
    Validate(Subject),
    /// List the minimal ways to make a sequence valid by inserting
    #[command(after_help = "Examples:
  lacuna complete starter/article section
  lacuna complete -e '(a | b c) d (e | f)' d")]
    Complete(Listing),
    /// List what may be inserted at each gap
    #[command(after_help = "Examples:
  lacuna extend starter/article --at 2 title author section
  lacuna extend --useful -e '(a | b)*' a")]
    Extend(Extend),
    /// List the fewest insertions, deletions and replacements that make a sequence valid
    #[command(after_help = "Examples:
  lacuna repair starter/section para title
  lacuna repair starter/date 2026-1-31")]
    Repair(Listing),
    /// Find the runs of a text or sequence that a rule matches
    #[command(after_help = "Examples:
  lacuna search starter/date --file notes.txt
  echo ztaxaxbc | lacuna search -e '/(ax)*b/'")]
    Search(Subject),
    /// Answer one JSON request a line from standard input
    #[command(after_help = r#"Examples:
  echo '{"op":"complete","rule":"starter/article","input":["section"]}' | lacuna batch"#)]
    Batch,
    /// List the rules
    #[command(after_help = "Examples:\n  lacuna list\n  lacuna list --rules schemas --json")]
    List,
    /// Show a rule's sizes and shortest matches, or write one of its automata
    #[command(after_help = "Examples:
  lacuna inspect starter/section
  lacuna inspect starter/section --format dot | dot -Tsvg > section.svg
  lacuna inspect -e 'a (b | c)*' --stage nfa --construction thompson --format table")]
    Inspect(Inspect),
    /// Compare two rules or two schema files; exit with 1 if something valid no longer is
    #[command(after_help = "Examples:
  lacuna diff old/book.dtd new/book.dtd
  lacuna diff book/section book/chapter
  lacuna diff -e 'a b?' 'a b*'")]
    Diff(Diff),
    /// Run the examples that are written beside rules
    #[command(after_help = "Examples:\n  lacuna test\n  lacuna test --watch book/")]
    Test(Test),
    /// Run the daemon in the foreground; other commands start it on demand
    #[command(after_help = "Examples:\n  lacuna serve --rules schemas\n  lacuna serve --rules /mnt/share/rules --poll")]
    Serve(Serve),
    /// Show the daemon's state and the faults in its rule files
    #[command(after_help = "Examples:\n  lacuna status\n  lacuna status --json")]
    Status,
    /// End the daemon
    #[command(after_help = "Examples:\n  lacuna stop\n  lacuna stop --rules schemas")]
    Stop,
    /// Run a language server on standard input and output
    #[command(after_help = "Examples:\n  lacuna lsp\n  lacuna lsp --schema docbookx.dtd")]
    Lsp(Lsp),
    /// Write a completion script for a shell
    #[command(after_help = "Examples:\n  lacuna completions bash > ~/.local/share/bash-completion/completions/lacuna")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Write the manual page
    #[command(after_help = "Examples:\n  lacuna man | man -l -\n  lacuna man ~/.local/share/man/man1")]
    Man {
        /// Write a page for each subcommand into this folder, rather than the main page to standard output
        folder: Option<PathBuf>,
    },
}

#[derive(Args)]
pub struct Subject {
    /// An expression in the rule language, in place of RULE
    #[arg(short, long)]
    pub expression: Option<String>,
    /// Read the symbols from a file, or with `-` from standard input
    #[arg(short, long, value_name = "FILE")]
    pub file: Option<PathBuf>,
    /// The rule, such as starter/section
    #[arg(required_unless_present = "expression")]
    pub rule: Option<String>,
    /// The names; for a text rule, the text
    #[arg(value_name = "SYMBOL", allow_negative_numbers = true)]
    pub symbols: Vec<String>,
}

#[derive(Args)]
pub struct Listing {
    #[command(flatten)]
    pub subject: Subject,
    /// The most entries to list
    #[arg(short, long, default_value_t = DEFAULT_LIMIT)]
    pub limit: usize,
}

pub const DEFAULT_LIMIT: usize = 10;

#[derive(Args)]
pub struct Extend {
    #[command(flatten)]
    pub listing: Listing,
    /// Only this gap: 0 is before the first symbol
    #[arg(long, value_name = "GAP")]
    pub at: Option<usize>,
    /// For valid input: add one more turn of each repetition around its own turns
    #[arg(long, conflicts_with = "at")]
    pub useful: bool,
}

#[derive(Args)]
pub struct Fmt {
    /// Documents or folders; `-` is standard input
    #[arg(required_unless_present = "project")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub schemas: SchemaOptions,
    /// Take the project's documents
    #[arg(long)]
    pub project: bool,
    /// Treat the files that are named as if --project had come upon them, as a hook needs
    #[arg(long, requires = "project")]
    pub filter: bool,
    /// Replace each file
    #[arg(long, conflicts_with = "check")]
    pub write: bool,
    /// Name the files that would change, and exit with 1 if there are any
    #[arg(long)]
    pub check: bool,
    /// Show the changes
    #[arg(long)]
    pub diff: bool,
    /// Spaces for each level, or 0 for a tab [default: what the document uses]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(..=16))]
    pub indent: Option<u8>,
    /// Also break up elements that hold no text, where no schema says that they hold only elements
    #[arg(long)]
    pub expand: bool,
}

#[derive(Args)]
pub struct XPath {
    /// In XPath 2.0, with the document's own prefixes
    #[arg(allow_negative_numbers = true)]
    pub expression: String,
    /// Documents or folders [default: standard input]
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub schemas: SchemaOptions,
    /// Bind a prefix; with none before the `=`, give the namespace of names without one
    #[arg(long, short, value_name = "PREFIX=URI", value_parser = binding)]
    pub namespace: Vec<(String, String)>,
    /// Print each node's text, and not its place
    #[arg(long)]
    pub values: bool,
}

fn binding(written: &str) -> Result<(String, String), &'static str> {
    let (prefix, namespace) = written.split_once('=').ok_or("expected PREFIX=URI")?;
    Ok((prefix.into(), namespace.into()))
}

#[derive(Args)]
pub struct Infer {
    /// Documents or folders
    #[arg(required = true)]
    pub files: Vec<PathBuf>,
    /// An OASIS catalog, for the entities of their DTDs
    #[arg(long, value_name = "FILE")]
    pub catalog: Vec<PathBuf>,
}

#[derive(Args, Clone, Default)]
pub struct SchemaOptions {
    /// A DTD, an XSD, a RELAX NG schema, Schematron or a .rules file; a .rules file beside another schema is laid over it
    #[arg(long, value_name = "FILE")]
    pub schema: Vec<PathBuf>,
    /// An OASIS catalog to consult first
    #[arg(long, value_name = "FILE")]
    pub catalog: Vec<PathBuf>,
    /// The version of XML Schema [default: 1.0, unless a schema shows that it is for 1.1]
    #[arg(long, value_name = "VERSION", value_parser = PossibleValuesParser::new(["1.0", "1.1"]).map(xsd_version))]
    pub xsd_version: Option<XsdVersion>,
}

fn xsd_version(written: String) -> XsdVersion {
    if written == "1.0" { XsdVersion::V1_0 } else { XsdVersion::V1_1 }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum Style {
    /// With the line and a caret
    #[default]
    Rich,
    /// file:line:column: message
    Short,
    /// One object a file
    Json,
    /// Annotations for GitHub Actions
    Github,
    /// One SARIF 2.1.0 log, for code scanning
    Sarif,
    /// One report in SVRL, the format of Schematron
    Svrl,
}

#[derive(Args)]
pub struct Check {
    /// Files and folders, or `-` for standard input [default: standard input; on a terminal, the project]
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub schemas: SchemaOptions,
    #[command(flatten)]
    pub schematron: SchematronOptions,
    /// Check all the XML that git does not ignore, and pass a well-formed document that has no schema
    #[arg(long)]
    pub project: bool,
    /// Treat the files that are named as if --project had come upon them, as a hook needs
    #[arg(long, requires = "project")]
    pub filter: bool,
    /// Record today's findings in .lacuna/, so that later runs report only new ones
    #[arg(long, requires = "project")]
    pub write_baseline: bool,
    /// Also report the findings that the baseline has
    #[arg(long, conflicts_with = "write_baseline")]
    pub no_baseline: bool,
    /// How to write findings
    #[arg(long, value_enum, default_value_t)]
    pub format: Style,
}

#[derive(Args)]
pub struct Init {
    /// Download nothing
    #[arg(long)]
    pub no_fetch: bool,
    /// Record today's findings as the baseline, without asking
    #[arg(long)]
    pub baseline: bool,
    /// Record no baseline, without asking
    #[arg(long, conflicts_with = "baseline")]
    pub no_baseline: bool,
}

#[derive(Args, Default)]
pub struct Fetch {
    /// Files and folders [default: the project]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    #[command(flatten)]
    pub schemas: SchemaOptions,
    /// Schematron rules, whose includes and code lists are to be downloaded too
    #[arg(long, value_name = "FILE")]
    pub schematron: Vec<PathBuf>,
    /// Download again what is stored already, and say what has changed
    #[arg(long)]
    pub update: bool,
    /// Only list the addresses
    #[arg(long)]
    pub dry_run: bool,
    /// Allow this host even if it is on this machine or a private network
    #[arg(long, value_name = "HOST")]
    pub allow_host: Vec<String>,
}

#[derive(Args)]
pub struct Fix {
    /// The document, or `-` for standard input; with --diff, --write or --json, any files and folders
    #[arg(value_name = "FILE", required_unless_present = "project")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub schemas: SchemaOptions,
    #[command(flatten)]
    pub schematron: SchematronOptions,
    /// Take the project's documents, and pass a well-formed one that has no schema
    #[arg(long)]
    pub project: bool,
    /// Show the faults and the change, rather than the mended document
    #[arg(long)]
    pub diff: bool,
    /// Replace the file
    #[arg(long)]
    pub write: bool,
    /// Also rename, remove and move tags, and correct spellings; no word or value is lost
    #[arg(long)]
    pub allow_retag: bool,
    /// As --allow-retag, and delete content where nothing else works
    #[arg(long)]
    pub allow_delete: bool,
    /// Where a repair is a guess, show each choice as a diff, and ask
    #[arg(long, short, conflicts_with_all = ["guess", "json"])]
    pub interactive: bool,
    /// Where a repair is a guess, take the first choice
    #[arg(long)]
    pub guess: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Stage {
    Nfa,
    Dfa,
    Minimal,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Drawing {
    /// One row a transition
    Table,
    /// For Graphviz
    Dot,
    /// A Mermaid flowchart
    Mermaid,
    /// A DFA as one JSON object, which the rules directory accepts as a rule
    Json,
    /// One JSON object a transition
    Lines,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Construction {
    Flattening,
    Thompson,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Minimizer {
    Hopcroft,
    Brzozowski,
}

#[derive(Args)]
pub struct Inspect {
    /// The rule, such as starter/section
    #[arg(required_unless_present = "expression")]
    pub rule: Option<String>,
    /// An expression in the rule language, in place of RULE
    #[arg(short, long, conflicts_with = "rule")]
    pub expression: Option<String>,
    /// The automaton to write [default: minimal]
    #[arg(long, value_enum)]
    pub stage: Option<Stage>,
    /// How to write it [default with --stage: table]
    #[arg(long, value_enum)]
    pub format: Option<Drawing>,
    /// How to build the NFA
    #[arg(long, value_enum, default_value = "flattening")]
    pub construction: Construction,
    /// How to minimize the DFA
    #[arg(long, value_enum, default_value = "hopcroft")]
    pub minimizer: Minimizer,
}

#[derive(Args)]
pub struct Diff {
    /// A rule or a file
    pub old: String,
    /// A rule or a file
    pub new: String,
    /// Take OLD and NEW as expressions
    #[arg(short, long, action = ArgAction::Count)]
    pub expressions: u8,
}

#[derive(Args)]
pub struct Test {
    /// Only the rules whose names start with this
    pub prefix: Option<String>,
    /// Run again on every save, and say which rules became wider or narrower
    #[arg(long)]
    pub watch: bool,
}

#[derive(Args)]
pub struct Serve {
    /// Exit after so long without a client [default: never; on demand, $LACUNA_IDLE_TIMEOUT or 900]
    #[arg(long, value_name = "SECONDS")]
    pub idle_timeout: Option<f64>,
    /// Poll for changes, for a file system that sends no events
    #[arg(long)]
    pub poll: bool,
    /// How a client starts the daemon: report readiness on standard output, and log to a file
    #[arg(long, hide = true)]
    pub on_demand: bool,
}

#[derive(Args)]
pub struct Lsp {
    #[command(flatten)]
    pub schemas: SchemaOptions,
    #[command(flatten)]
    pub schematron: SchematronOptions,
    /// Has no effect; some editors always pass it
    #[arg(long, hide = true)]
    pub stdio: bool,
    /// Has no effect, since the server ends when its input does
    #[arg(long = "clientProcessId", hide = true, value_name = "PID")]
    pub client_process_id: Option<String>,
}

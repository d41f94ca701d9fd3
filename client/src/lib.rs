//! A thin blocking client for the Lacuna daemon, which it starts on demand.
//!
//! ```no_run
//! use lacuna_client::Client;
//!
//! fn main() -> lacuna_client::Result<()> {
//!     let mut client = Client::connect()?;
//!     let answer = client.complete("starter/article", ["section"], 10)?;
//!     for insertion in &answer.completions[0] {
//!         println!("insert {} at {}", insertion.one_of.join(" or "), insertion.at);
//!     }
//!     Ok(())
//! }
//! ```
//!
//! The `lacuna` binary must be on the `PATH`, or named by `LACUNA_PROGRAM` or [`Builder::program`].
//!
//! - **Sequences:** [`Client::validate`], [`Client::complete`], [`Client::extend`], [`Client::repair`], and
//!   [`Client::batch`] for many in one round trip.
//! - **XML files:** [`Client::check`] and [`Client::fix`].
//! - **A document in an editor:** [`Client::open`], then [`Client::edit`], [`Client::findings`] and
//!   [`Client::suggest`] on each keystroke.
//! - **Changes on disk:** [`Client::subscribe`].
//!
//! If the daemon has gone, a call starts it again, opens the client's documents again, and is repeated once.

mod builder;
mod client;
mod connection;
mod documents;
mod editing;
mod error;
mod subscription;
mod types;

#[doc(hidden)]
pub mod platform;
#[doc(hidden)]
pub mod wire;

pub use builder::Builder;
pub use client::Client;
pub use connection::Canceller;
pub use documents::DocumentId;
pub use error::{Error, Result};
pub use subscription::Subscription;
pub use types::{documents::*, editing::*, findings::*, queries::*, refusal::*, status::*, workbench::*, xpath::*};

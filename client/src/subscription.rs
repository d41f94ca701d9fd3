//! Word of changes on disk.

use crate::builder::Builder;
use crate::client::unpack;
use crate::connection::{Canceller, Connection};
use crate::error::{Error, Result};
use crate::types::status::Event;
use crate::wire::{self, Request, Response};
use std::time::Duration;

/// The events since [`Client::subscribe`](crate::Client::subscribe). It can be moved to a thread of its own.
#[derive(Debug)]
pub struct Subscription {
    settings: Builder,
    connection: Option<Connection>,
}

impl Subscription {
    pub(crate) fn new(settings: Builder) -> Result<Self> {
        Ok(Self { connection: Some(subscribe(&settings)?), settings })
    }

    /// The next event, or `None` if there is none within `patience`. If the daemon has gone, this subscribes to
    /// a new one and returns [`Event::Missed`].
    pub fn wait(&mut self, patience: Option<Duration>) -> Result<Option<Event>> {
        if let Some(mut connection) = self.connection.take() {
            let received = connection
                .wait(patience, self.settings.timeout)
                .and_then(|is_ready| is_ready.then(|| connection.receive()).transpose());
            if !matches!(received, Err(Error::Io(_))) {
                self.connection = received.is_ok().then_some(connection);
                let Some((_, response)) = received? else { return Ok(None) };
                return unpack!(Ok::<_, Error>(response), Response::Event(event) => Some(event));
            }
        }
        self.connection = Some(subscribe(&self.settings)?);
        Ok(Some(Event::Missed))
    }
}

fn subscribe(settings: &Builder) -> Result<Connection> {
    let mut connection = settings.open(wire::VERSION)?;
    connection.call(&Request::Subscribe, &Canceller::default())?;
    Ok(connection)
}

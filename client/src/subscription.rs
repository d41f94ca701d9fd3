//! Word of changes on disk.

use crate::builder::Builder;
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
            match receive(&mut connection, patience, self.settings.timeout) {
                // The daemon has gone.
                Err(Error::Io(_)) => {}
                Err(error) => return Err(error),
                Ok(response) => {
                    self.connection = Some(connection);
                    return response.map(event_in).transpose();
                }
            }
        }
        self.connection = Some(subscribe(&self.settings)?);
        Ok(Some(Event::Missed))
    }
}

/// `None` if nothing starts to arrive within `patience`.
fn receive(
    connection: &mut Connection,
    patience: Option<Duration>,
    timeout: Option<Duration>,
) -> Result<Option<Response>> {
    let is_ready = connection.wait(patience, timeout)?;
    if !is_ready {
        return Ok(None);
    }
    let (_, response) = connection.receive()?;
    Ok(Some(response))
}

fn event_in(response: Response) -> Result<Event> {
    match response {
        Response::Event(event) => Ok(event),
        _ => Err(Error::wrong_answer()),
    }
}

fn subscribe(settings: &Builder) -> Result<Connection> {
    let mut connection = settings.open(wire::VERSION)?;
    connection.call(&Request::Subscribe, &Canceller::default())?;
    Ok(connection)
}

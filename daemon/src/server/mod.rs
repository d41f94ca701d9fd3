//! The service on a socket, or inside a command.
//!
//! One thread serves every socket and answers small queries in place. All else goes to a pool of workers, so
//! a heavy request delays nobody but its own client.

mod claim;
mod connection;
mod frames;
mod log;

use crate::platform::{self, Pages};
use crate::service::Service;
use crate::store::{self, Store, Watching};
use anyhow::{Context, Result, bail};
use claim::Claim;
use interprocess::local_socket::traits::tokio::Listener as _;
use lacuna_client::{Builder, wire};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};
use tokio::sync::Notify;
use tokio::task::JoinSet;

const WORKERS: usize = 64;
/// How often to see whether the daemon is idle, or has lost its socket to a cleaner of temporary files.
const HOUSEKEEPING: Duration = Duration::from_secs(2);
/// However short the idle timeout is.
const FASTEST_HOUSEKEEPING: Duration = Duration::from_millis(10);
/// A failure to accept, such as a lack of descriptors, would otherwise come again at once.
const PAUSE_AFTER_FAILURE: Duration = Duration::from_millis(50);

pub struct Options {
    pub rules: Option<PathBuf>,
    pub socket: PathBuf,
    /// It reports on standard output that it is ready or why not, and logs to a file.
    pub is_on_demand: bool,
    pub idle_timeout: Option<Duration>,
    pub watching: Watching,
}

/// The pages are for the workers.
fn runtime(pages: Pages) -> std::io::Result<tokio::runtime::Runtime> {
    tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .max_blocking_threads(WORKERS)
        .thread_stack_size(store::STACK_BYTES)
        .on_thread_start(move || platform::use_pages(pages))
        .build()
}

/// Runs the daemon until it is stopped.
pub fn serve(options: &Options) -> Result<()> {
    if options.is_on_demand {
        platform::close_inherited();
    }
    let runtime = runtime(Pages::Small)?;
    let outcome = runtime.block_on(listen(options));
    // Workers may be in the middle of answers that nobody waits for.
    runtime.shutdown_background();
    outcome.inspect_err(|error| report(options, &format!("{error:#}")))
}

fn report(options: &Options, line: &str) {
    if options.is_on_demand {
        // Whoever started the daemon may have gone already.
        let _ = writeln!(std::io::stdout(), "{line}");
    }
}

async fn listen(options: &Options) -> Result<()> {
    let socket = &options.socket;
    let mut termination = std::pin::pin!(platform::termination()?);
    let Some(claim) = Claim::take(socket)? else {
        if !options.is_on_demand {
            bail!("a daemon is already running at {}; `lacuna stop` ends it", socket.display());
        }
        report(options, wire::READY);
        return Ok(());
    };
    let log_path = options.is_on_demand.then(|| beside(socket, "log"));
    log::start(log_path.as_deref())?;
    platform::allow_many_files();
    let (listener, claim) = claim.listen().with_context(|| format!("cannot listen at {}", socket.display()))?;
    let store = Arc::new(Store::new(options.rules.clone()));
    store::watch(store.clone(), options.watching)?;
    tracing::info!(socket = ?socket, rules = ?options.rules, version = env!("CARGO_PKG_VERSION"), "listening");
    report(options, wire::READY);

    let service = Arc::new(Service::new(store, log_path));
    let stop = Arc::new(Notify::new());
    let mut clients = JoinSet::new();
    let mut last_busy = Instant::now();
    let mut housekeeping = housekeeping_timer(options.idle_timeout);
    let reason = loop {
        tokio::select! {
            accepted = listener.accept() => match accepted {
                Ok(stream) if platform::is_from_this_user(&stream) => {
                    clients.spawn(connection::serve(stream, service.clone(), stop.clone()));
                }
                Ok(_) => tracing::warn!("refused a client of another user"),
                Err(error) => {
                    tracing::warn!("cannot accept a client: {error}");
                    tokio::time::sleep(PAUSE_AFTER_FAILURE).await;
                }
            },
            Some(_) = clients.join_next() => last_busy = Instant::now(),
            _ = housekeeping.tick() => {
                if !claim.holds() {
                    break "its socket was removed";
                }
                let has_timed_out = options.idle_timeout.is_some_and(|timeout| last_busy.elapsed() >= timeout);
                if clients.is_empty() && has_timed_out {
                    break "idle";
                }
            }
            () = stop.notified() => break "asked to",
            () = &mut termination => break "signalled",
        }
    };
    tracing::info!("stopping: {reason}");
    // The socket goes before the connections do, so a client that sees its own close can start a new daemon.
    drop((listener, claim));
    Ok(())
}

fn housekeeping_timer(idle_timeout: Option<Duration>) -> tokio::time::Interval {
    let period = idle_timeout.unwrap_or(HOUSEKEEPING).clamp(FASTEST_HOUSEKEEPING, HOUSEKEEPING);
    let mut timer = tokio::time::interval(period);
    timer.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
    timer
}

fn beside(socket: &Path, extension: &str) -> PathBuf {
    socket.with_added_extension(extension)
}

/// Runs the service on a thread of this process, and returns settings whose clients reach it.
pub fn embed(settings: Builder, watching: Option<Watching>) -> Result<Builder> {
    let is_lasting = watching.is_some();
    let runtime = runtime(if is_lasting { Pages::Small } else { Pages::Huge })?;
    let store = Arc::new(Store::new(settings.rules_directory()));
    if let Some(watching) = watching {
        store::watch(store.clone(), watching)?;
    }
    let service = Arc::new(Service::new(store, None));
    let handle = runtime.handle().clone();
    store::worker("service").spawn(move || runtime.block_on(std::future::pending::<()>()))?;
    Ok(settings.through(move || {
        let _context = handle.enter();
        let (client_end, service_end) = platform::pair()?;
        let service = service.clone();
        handle.spawn(async move {
            // If this end fails, the client finds its own closed.
            if let Ok(stream) = service_end.await {
                connection::serve(stream, service, Arc::default()).await;
            }
        });
        Ok(client_end)
    }))
}

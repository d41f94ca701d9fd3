//! HTTP: redirects, timeouts, a cap on size, and patience with a server that is busy or drops a connection.

use super::proxy::{self, Proxies};
use super::{guard, sniff};
use anyhow::{Context, Result};
use lacuna_xml::resolve::{address, read_at_most};
use std::fmt;
use std::io::ErrorKind;
use std::net::ToSocketAddrs;
use std::sync::Arc;
use std::time::{Duration, SystemTime};
use ureq::config::Config;
use ureq::http::{Response, StatusCode, Uri};
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::unversioned::resolver::{DefaultResolver, ResolvedSocketAddrs, Resolver};
use ureq::unversioned::transport::{DefaultConnector, NextTimeout};
use ureq::{Agent, Body, Proxy};
use url::Url;

/// No schema is nearly as large as a document can be.
const FILE_BYTES: usize = 32 << 20;
const REDIRECTS: usize = 10;
const ATTEMPTS: u32 = 4;
const LONGEST_PAUSE: Duration = Duration::from_secs(60);
const CONNECTING: Duration = Duration::from_secs(15);
/// Long, since w3.org delays its answers on purpose.
const ANSWERING: Duration = Duration::from_secs(60);
const WHOLE_REQUEST: Duration = Duration::from_secs(300);
const PRIVATE: &str = "the host is on this machine or a private network; `--allow-host HOST` permits it";

pub struct Download {
    pub bytes: Vec<u8>,
    /// The address that redirects led to.
    pub origin: Url,
}

pub enum Failure {
    /// The file is not to be had at this address.
    Lasting(String),
    Passing(String),
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (Self::Lasting(why) | Self::Passing(why)) = self;
        f.write_str(why)
    }
}

pub struct Network {
    direct: Agent,
    tls: TlsConfig,
    /// With a slash at its end.
    mirror: Option<Url>,
    proxies: Proxies,
    allowed_hosts: Vec<String>,
}

/// Judges the very addresses that are connected to, so that a name cannot change its meaning in between.
#[derive(Debug)]
struct PublicResolver {
    exempt_hosts: Vec<String>,
}

impl Resolver for PublicResolver {
    fn resolve(&self, uri: &Uri, config: &Config, timeout: NextTimeout) -> Result<ResolvedSocketAddrs, ureq::Error> {
        let addresses = DefaultResolver::default().resolve(uri, config, timeout)?;
        if is_among(uri.host(), &self.exempt_hosts) || addresses.iter().all(|address| guard::is_public(address.ip())) {
            Ok(addresses)
        } else {
            Err(std::io::Error::new(ErrorKind::PermissionDenied, PRIVATE).into())
        }
    }
}

fn is_among(host: Option<&str>, hosts: &[String]) -> bool {
    let bare = |host: &'_ str| host.trim_matches(['[', ']']).to_ascii_lowercase();
    host.is_some_and(|host| hosts.iter().any(|listed| bare(listed) == bare(host)))
}

/// The system's certificates, which a company's proxy may be among; failing those, Mozilla's.
fn tls() -> TlsConfig {
    let native = rustls_native_certs::load_native_certs().certs;
    let native: Vec<_> = native.iter().map(|certificate| Certificate::from_der(certificate).to_owned()).collect();
    let roots = if native.is_empty() { RootCerts::WebPki } else { RootCerts::new_with_certs(&native) };
    #[allow(deprecated, reason = "`ring` lacks post-quantum key exchange, which public schemas have no need of")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    TlsConfig::builder().root_certs(roots).unversioned_rustls_crypto_provider(provider).build()
}

fn config(tls: &TlsConfig, proxy: Option<Proxy>) -> Config {
    Config::builder()
        .user_agent(concat!("lacuna/", env!("CARGO_PKG_VERSION"), " (XML schema fetcher)"))
        .proxy(proxy)
        .tls_config(tls.clone())
        .http_status_as_error(false)
        .max_redirects(0)
        .timeout_resolve(Some(CONNECTING))
        .timeout_connect(Some(CONNECTING))
        .timeout_recv_response(Some(ANSWERING))
        .timeout_global(Some(WHOLE_REQUEST))
        .build()
}

fn mirror_from_environment() -> Result<Option<Url>> {
    let mirror = std::env::var("LACUNA_MIRROR").unwrap_or_default();
    if mirror.is_empty() {
        return Ok(None);
    }
    let with_slash = format!("{}/", mirror.trim_end_matches('/'));
    address::remote(&with_slash).map(Some).context("LACUNA_MIRROR must be an http or https address")
}

/// Whether the URL's host has any address that is not public.
fn resolves_to_private_host(url: &Url) -> bool {
    let addresses = (url.host_str().unwrap_or_default(), 0).to_socket_addrs();
    addresses.is_ok_and(|mut addresses| addresses.any(|address| !guard::is_public(address.ip())))
}

fn header<'r>(response: &'r Response<Body>, name: &str) -> Option<&'r str> {
    response.headers().get(name)?.to_str().ok()
}

impl Network {
    pub fn new(allowed_hosts: &[String]) -> Result<Self> {
        let mirror = mirror_from_environment()?;
        let proxies = Proxies::new(|name| std::env::var(name).ok());
        // Most proxies cannot reach a mirror on this machine.
        let has_private_mirror = mirror.as_ref().is_some_and(guard::names_private_host);
        let proxies = if has_private_mirror && !proxies.reach_this_machine() { Proxies::default() } else { proxies };
        let mut exempt_hosts = allowed_hosts.to_vec();
        exempt_hosts.extend(mirror.as_ref().and_then(Url::host_str).map(String::from));
        let tls = tls();
        let direct =
            Agent::with_parts(config(&tls, None), DefaultConnector::default(), PublicResolver { exempt_hosts });
        Ok(Self { direct, tls, mirror, proxies, allowed_hosts: allowed_hosts.into() })
    }

    pub fn get(&self, asked: &Url) -> Result<Download, Failure> {
        let mut url = asked.clone();
        for _ in 0..=REDIRECTS {
            let target = self.target(&url)?;
            let location = match self.ask_patiently(&target)? {
                Answer::File(bytes) => {
                    let objection = sniff::objection(asked.path(), &bytes).map(|why| Failure::Lasting(why.into()));
                    return objection.map_or(Ok(Download { bytes, origin: url }), Err);
                }
                Answer::Redirect(location) => location,
            };
            let next = location
                .and_then(|location| self.redirected(&url, &target, &location))
                .ok_or_else(|| Failure::Lasting("it redirects to something other than http or https".into()))?;
            if url.scheme() == "https" && next.scheme() == "http" {
                return Err(Failure::Lasting(format!("it redirects from https to the insecure {next}")));
            }
            url = next;
        }
        Err(Failure::Lasting(format!("it redirects more than {REDIRECTS} times")))
    }

    /// What to ask for in order to get a published address.
    fn target(&self, url: &Url) -> Result<Url, Failure> {
        let is_allowed = is_among(url.host_str(), &self.allowed_hosts);
        let is_proxied = self.mirror.is_none() && self.proxies.setting_for(url).is_some();
        // A proxy resolves the name itself, so this is the only chance to judge it.
        let is_private = || guard::names_private_host(url) || (is_proxied && resolves_to_private_host(url));
        if !is_allowed && is_private() {
            return Err(Failure::Lasting(PRIVATE.into()));
        }
        let Some(mirror) = &self.mirror else { return Ok(url.clone()) };
        Url::parse(&format!("{mirror}{}", address::key(url))).map_err(|error| Failure::Lasting(error.to_string()))
    }

    /// The published address that a redirect means. A mirror may redirect within itself.
    fn redirected(&self, url: &Url, target: &Url, location: &str) -> Option<Url> {
        let mut next = target.join(location).ok()?;
        if let Some(mirror) = &self.mirror {
            // A location such as `/a/b.dtd` may be the publisher's own, and then its first part is no host.
            let starts_with_host = |path: &str| path.split_once('/').is_some_and(|(first, _)| first.contains('.'));
            next = match next.as_str().strip_prefix(mirror.as_str()) {
                Some(published) if !location.starts_with('/') || starts_with_host(published) => {
                    Url::parse(&format!("{}://{published}", url.scheme())).ok()?
                }
                _ => url.join(location).ok()?,
            };
        }
        address::is_remote(&next).then_some(next)
    }

    fn ask_patiently(&self, target: &Url) -> Result<Answer, Failure> {
        let mut attempt = 0;
        loop {
            let Setback { failure, pause } = match self.ask(target) {
                Ok(answer) => return Ok(answer),
                Err(setback) => setback,
            };
            let pause = match pause {
                Pause::Never => return Err(failure),
                Pause::AsAsked(pause) => pause,
                Pause::DoublingFrom(first) => first * (1 << attempt),
            };
            attempt += 1;
            if attempt == ATTEMPTS || pause > LONGEST_PAUSE {
                return Err(failure);
            }
            std::thread::sleep(pause);
        }
    }

    fn ask(&self, target: &Url) -> Result<Answer, Setback> {
        let request = match self.proxies.setting_for(target) {
            None => self.direct.get(target.as_str()),
            Some(setting) => proxy::request(target, setting, |proxy| config(&self.tls, proxy))
                .map_err(|why| Setback { failure: Failure::Passing(why), pause: Pause::Never })?,
        };
        let response = request.call()?;
        let status = response.status();
        if status.is_redirection() {
            return Ok(Answer::Redirect(header(&response, "location").map(String::from)));
        } else if status != StatusCode::OK {
            return Err(refusal(&response));
        }
        let content_type = header(&response, "content-type").unwrap_or_default().to_owned();
        let bytes = read_at_most(response.into_body().into_reader(), 0, FILE_BYTES).map_err(|error| Setback {
            pause: if is_dropped(&error) { AFTER_A_DROP } else { Pause::Never },
            failure: Failure::Passing(format!("the download stopped: {error}")),
        })?;
        Ok(Answer::File(sniff::in_own_encoding(bytes, &content_type)))
    }
}

enum Answer {
    File(Vec<u8>),
    Redirect(Option<String>),
}

/// One attempt's failure, and when another is worth making.
struct Setback {
    failure: Failure,
    pause: Pause,
}

enum Pause {
    Never,
    AsAsked(Duration),
    DoublingFrom(Duration),
}

const AFTER_A_DROP: Pause = Pause::DoublingFrom(Duration::from_millis(200));

fn is_dropped(error: &std::io::Error) -> bool {
    use ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, UnexpectedEof};
    matches!(error.kind(), BrokenPipe | ConnectionAborted | ConnectionReset | UnexpectedEof)
}

impl From<ureq::Error> for Setback {
    fn from(error: ureq::Error) -> Self {
        let (failure, pause) = match error {
            ureq::Error::Timeout(_) => (Failure::Passing("the server did not answer in time".into()), Pause::Never),
            ureq::Error::Io(error) if is_dropped(&error) => {
                (Failure::Passing(format!("the connection was dropped: {error}")), AFTER_A_DROP)
            }
            ureq::Error::Io(error) if error.kind() == ErrorKind::PermissionDenied => {
                (Failure::Lasting(error.to_string()), Pause::Never)
            }
            // A host that is still not found, or still refuses, after a few attempts is taken to be gone.
            ureq::Error::Io(error) => (Failure::Lasting(error.to_string()), AFTER_A_DROP),
            ureq::Error::Protocol(_) | ureq::Error::ConnectProxyFailed(_) => {
                (Failure::Passing(error.to_string()), AFTER_A_DROP)
            }
            other => (Failure::Lasting(other.to_string()), Pause::Never),
        };
        Self { failure, pause }
    }
}

fn refusal(response: &Response<Body>) -> Setback {
    let status = response.status();
    let why = format!("the server answered {status}");
    if !status.is_server_error() && !matches!(status, StatusCode::TOO_MANY_REQUESTS | StatusCode::REQUEST_TIMEOUT) {
        return Setback { failure: Failure::Lasting(why), pause: Pause::Never };
    }
    let asked = header(response, "retry-after").and_then(|value| retry_after(value, SystemTime::now()));
    Setback {
        failure: Failure::Passing(why),
        pause: asked.map_or(Pause::DoublingFrom(Duration::from_secs(1)), Pause::AsAsked),
    }
}

/// The header gives seconds or a date.
fn retry_after(value: &str, now: SystemTime) -> Option<Duration> {
    let until_date = || Some(httpdate::parse_http_date(value.trim()).ok()?.duration_since(now).unwrap_or_default());
    value.trim().parse().ok().map(Duration::from_secs).or_else(until_date)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pause_is_asked_for_in_seconds_or_by_a_date() {
        let now = httpdate::parse_http_date("Thu, 01 Jan 2026 00:00:10 GMT").unwrap();
        let seconds = |value| retry_after(value, now).map(|pause| pause.as_secs());
        let values = [" 7", "Thu, 01 Jan 2026 00:00:15 GMT", "Thu, 01 Jan 2026 00:00:05 GMT", "soon"];
        assert_eq!(values.map(seconds), [Some(7), Some(5), Some(0), None]);
    }
}

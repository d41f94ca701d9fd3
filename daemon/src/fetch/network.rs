//! HTTP: proxies, redirects, timeouts, a cap on size, and patience with a server that is busy.

use super::{guard, sniff};
use anyhow::{Context, Result};
use lacuna_xml::resolve::{address, read_at_most};
use std::fmt;
use std::net::ToSocketAddrs;
use std::sync::Arc;
use std::time::Duration;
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
    agent: Agent,
    /// With a slash at its end.
    mirror: Option<Url>,
    proxy: Option<Proxy>,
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
            Err(std::io::Error::new(std::io::ErrorKind::PermissionDenied, PRIVATE).into())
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
        // A proxy cannot reach a mirror on this machine.
        let has_private_mirror = mirror.as_ref().is_some_and(guard::names_private_host);
        let proxy = if has_private_mirror { None } else { Proxy::try_from_env() };
        let mut exempt_hosts = allowed_hosts.to_vec();
        exempt_hosts.extend(mirror.as_ref().and_then(Url::host_str).map(String::from));
        exempt_hosts.extend(proxy.as_ref().map(|proxy| proxy.host().to_owned()));
        let config = Config::builder()
            .user_agent(concat!("lacuna/", env!("CARGO_PKG_VERSION"), " (XML schema fetcher)"))
            .proxy(proxy.clone())
            .tls_config(tls())
            .http_status_as_error(false)
            .max_redirects(0)
            .timeout_resolve(Some(CONNECTING))
            .timeout_connect(Some(CONNECTING))
            .timeout_recv_response(Some(ANSWERING))
            .timeout_global(Some(WHOLE_REQUEST))
            .build();
        let agent = Agent::with_parts(config, DefaultConnector::default(), PublicResolver { exempt_hosts });
        Ok(Self { agent, mirror, proxy, allowed_hosts: allowed_hosts.into() })
    }

    pub fn get(&self, asked: &Url) -> Result<Download, Failure> {
        let mut url = asked.clone();
        for _ in 0..=REDIRECTS {
            let target = self.target(&url)?;
            let response = self.ask_patiently(&target)?;
            if !response.status().is_redirection() {
                return read(response, asked, url);
            }
            let next = header(&response, "location")
                .and_then(|location| self.redirected(&url, &target, location))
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
        let is_proxied = self.proxy.is_some() && self.mirror.is_none();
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
            let starts_with_host = |path: &str| path.split('/').next().is_some_and(|first| first.contains('.'));
            next = match next.as_str().strip_prefix(mirror.as_str()) {
                Some(published) if !location.starts_with('/') || starts_with_host(published) => {
                    Url::parse(&format!("{}://{published}", url.scheme())).ok()?
                }
                _ => url.join(location).ok()?,
            };
        }
        address::is_remote(&next).then_some(next)
    }

    fn ask_patiently(&self, target: &Url) -> Result<Response<Body>, Failure> {
        let mut attempt = 1;
        loop {
            let response = self.agent.get(target.as_str()).call().map_err(describe)?;
            let is_busy = matches!(response.status(), StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE);
            let asked_seconds = header(&response, "retry-after").and_then(|seconds| seconds.trim().parse().ok());
            let doubling_seconds = 1 << (attempt - 1);
            let pause = Duration::from_secs(asked_seconds.unwrap_or(doubling_seconds));
            if !is_busy || attempt == ATTEMPTS || pause > LONGEST_PAUSE {
                return Ok(response);
            }
            std::thread::sleep(pause);
            attempt += 1;
        }
    }
}

fn describe(error: ureq::Error) -> Failure {
    match error {
        ureq::Error::Timeout(_) => Failure::Passing("the server did not answer in time".into()),
        ureq::Error::Io(error) => Failure::Lasting(error.to_string()),
        other => Failure::Lasting(other.to_string()),
    }
}

fn read(response: Response<Body>, asked: &Url, origin: Url) -> Result<Download, Failure> {
    let status = response.status();
    if status != StatusCode::OK {
        let why = format!("the server answered {status}");
        let is_passing = status.is_server_error() || status == StatusCode::TOO_MANY_REQUESTS;
        return Err(if is_passing { Failure::Passing(why) } else { Failure::Lasting(why) });
    }
    let bytes = read_at_most(response.into_body().into_reader(), 0, FILE_BYTES)
        .map_err(|error| Failure::Passing(format!("the download stopped: {error}")))?;
    match sniff::objection(asked.path(), &bytes) {
        Some(why) => Err(Failure::Lasting(why.into())),
        None => Ok(Download { bytes, origin }),
    }
}

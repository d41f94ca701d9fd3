//! Proxies, chosen and used as curl does, since that is what a network's keepers have tried their settings with.

use base64::Engine;
use ipnet::IpNet;
use percent_encoding::percent_decode_str;
use std::net::IpAddr;
use ureq::config::Config;
use ureq::typestate::WithoutBody;
use ureq::unversioned::resolver::DefaultResolver;
use ureq::unversioned::transport::{Buffers, ConnectionDetails, Connector, DefaultConnector, NextTimeout, Transport};
use ureq::{Agent, Proxy, RequestBuilder};
use url::{Position, Url};

#[derive(Default)]
pub struct Proxies {
    http: Option<String>,
    https: Option<String>,
    /// Hosts, domains and networks that are asked directly.
    exceptions: String,
}

impl Proxies {
    /// A variable in small letters goes before one in capitals, and that of a scheme before `all_proxy`.
    pub fn new(variable: impl Fn(&str) -> Option<String>) -> Self {
        let setting = |name: &str| {
            [name, &name.to_uppercase()].iter().find_map(|name| variable(name).filter(|value| !value.is_empty()))
        };
        Self {
            http: setting("http_proxy").or_else(|| setting("all_proxy")),
            https: setting("https_proxy").or_else(|| setting("all_proxy")),
            exceptions: setting("no_proxy").unwrap_or_default(),
        }
    }

    /// The user says so as in Chromium, by taking loopback out of the exceptions.
    pub fn reach_this_machine(&self) -> bool {
        self.exceptions.split([',', ' ']).any(|exception| exception == "<-loopback>")
    }

    pub fn setting_for(&self, url: &Url) -> Option<&str> {
        let host = url.host_str()?.trim_matches(['[', ']']).trim_end_matches('.');
        let is_excepted = self.exceptions.split([',', ' ']).any(|exception| covers(exception, host));
        (if url.scheme() == "https" { &self.https } else { &self.http }).as_deref().filter(|_| !is_excepted)
    }
}

fn covers(exception: &str, host: &str) -> bool {
    if let Ok(address) = host.parse::<IpAddr>() {
        let is_in_network = exception.parse::<IpNet>().is_ok_and(|network| network.contains(&address));
        return exception == "*" || is_in_network || exception.trim_matches(['[', ']']).parse() == Ok(address);
    }
    let domain = exception.trim_start_matches('*').trim_matches('.').to_ascii_lowercase();
    let is_in_domain = host.strip_suffix(&domain).is_some_and(|rest| rest.is_empty() || rest.ends_with('.'));
    exception == "*" || (!domain.is_empty() && is_in_domain)
}

/// A request through a proxy. One that cannot be used is an error, and is never gone around. No message repeats the
/// setting, which may hold a password.
pub fn request(
    target: &Url,
    setting: &str,
    config: impl Fn(Option<Proxy>) -> Config,
) -> Result<RequestBuilder<WithoutBody>, String> {
    let unusable = || "the proxy's setting is not an http, https or socks address".to_owned();
    let written = if setting.contains("://") { setting.into() } else { format!("http://{setting}") };
    let proxy = Url::parse(&written).map_err(|_| unusable())?;
    if target.scheme() == "https" || !matches!(proxy.scheme(), "http" | "https") {
        let tunnel = Proxy::new(&written).map_err(|_| unusable())?;
        return Ok(config(Some(tunnel)).new_agent().get(target.as_str()));
    }
    // Proxies commonly refuse a tunnel to port 80, so plain http is handed to them to forward.
    let agent =
        Agent::with_parts(config(None), DefaultConnector::default().chain(Forwarding), DefaultResolver::default());
    let host = &target[Position::BeforeHost..Position::AfterPort];
    let whole = format!("http://{}", &target[Position::BeforeHost..Position::AfterQuery]);
    let at_proxy = format!("{}://{}/{whole}", proxy.scheme(), &proxy[Position::BeforeHost..Position::AfterPort]);
    let request = agent.get(at_proxy).header("host", host);
    if proxy.username().is_empty() {
        return Ok(request);
    }
    let credentials = format!("{}:{}", proxy.username(), proxy.password().unwrap_or_default());
    let encoded =
        base64::engine::general_purpose::STANDARD.encode(percent_decode_str(&credentials).collect::<Vec<_>>());
    Ok(request.header("proxy-authorization", format!("Basic {encoded}")))
}

/// `ureq` starts a request's target with a slash, where a proxy expects a whole address. This takes the slash out.
#[derive(Debug)]
struct Forwarding;

#[derive(Debug)]
struct Forwarded(Box<dyn Transport>);

impl Connector<Box<dyn Transport>> for Forwarding {
    type Out = Forwarded;

    fn connect(
        &self,
        _: &ConnectionDetails,
        inner: Option<Box<dyn Transport>>,
    ) -> Result<Option<Forwarded>, ureq::Error> {
        Ok(inner.map(Forwarded))
    }
}

impl Transport for Forwarded {
    fn buffers(&mut self) -> &mut dyn Buffers {
        self.0.buffers()
    }

    fn transmit_output(&mut self, amount: usize, timeout: NextTimeout) -> Result<(), ureq::Error> {
        const SLASH: usize = "GET ".len();
        let output = &mut self.0.buffers().output()[..amount];
        if !output.starts_with(b"GET /http://") {
            return self.0.transmit_output(amount, timeout);
        }
        output.copy_within(SLASH + 1.., SLASH);
        self.0.transmit_output(amount - 1, timeout)
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, ureq::Error> {
        self.0.await_input(timeout)
    }

    fn is_open(&mut self) -> bool {
        self.0.is_open()
    }

    fn is_tls(&self) -> bool {
        self.0.is_tls()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::{BufRead, BufReader, Read};
    use std::net::TcpListener;

    #[test]
    fn each_scheme_has_its_own_proxy_and_an_exception_covers_its_subdomains() {
        let variables = [
            ("ALL_PROXY", "all"),
            ("HTTPS_PROXY", "secure"),
            ("https_proxy", ""),
            ("no_proxy", "Example.com, 192.0.2.0/24"),
        ];
        let proxies = Proxies::new(|name| variables.iter().find(|own| own.0 == name).map(|own| own.1.into()));
        for (address, expected) in [
            ("https://example.org/", Some("secure")),
            ("http://example.org/", Some("all")),
            ("http://www.example.com/", None),
            ("http://notexample.com/", Some("all")),
            ("http://192.0.2.7/", None),
        ] {
            assert_eq!(proxies.setting_for(&Url::parse(address).unwrap()), expected, "{address}");
        }
    }

    /// What a proxy of this test's own is sent for a file on that same server.
    fn sent_to_proxy<T: Send>(
        scheme: &str,
        target_scheme: &str,
        read: fn(BufReader<std::net::TcpStream>) -> T,
    ) -> (String, T) {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let place = listener.local_addr().unwrap().to_string();
        let target = Url::parse(&format!("{target_scheme}://{place}/a.dtd?v=1")).unwrap();
        let setting = format!("{scheme}://jo:p%40ss@{place}");
        std::thread::scope(|scope| {
            let proxy = scope.spawn(|| read(BufReader::new(listener.accept().unwrap().0)));
            let request = request(&target, &setting, |proxy| Config::builder().proxy(proxy).build());
            assert!(request.unwrap().call().is_err(), "the proxy hangs up without an answer");
            (place, proxy.join().unwrap())
        })
    }

    #[test]
    fn plain_http_is_forwarded_and_https_is_tunnelled() {
        let head = |stream: BufReader<_>| {
            stream.lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect::<Vec<_>>()
        };
        let (place, lines) = sent_to_proxy("http", "http", head);
        assert_eq!(lines[0], format!("GET http://{place}/a.dtd?v=1 HTTP/1.1"));
        assert!(lines.contains(&"proxy-authorization: Basic am86cEBzcw==".into()), "{lines:?}");
        let (place, lines) = sent_to_proxy("http", "https", head);
        assert_eq!(lines[0], format!("CONNECT {place} HTTP/1.1"));
    }

    #[test]
    fn a_socks_proxy_is_used_and_an_unknown_kind_is_refused() {
        let (_, version) = sent_to_proxy("socks5h", "http", |stream| stream.bytes().next().unwrap().unwrap());
        assert_eq!(version, 5);
        let target = Url::parse("http://127.0.0.1/").unwrap();
        assert!(request(&target, "ftp://127.0.0.1", |_| Config::default()).is_err());
    }
}

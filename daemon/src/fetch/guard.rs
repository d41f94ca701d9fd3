//! Which hosts may be asked. Addresses come from documents, which must not reach into the user's own network.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use url::{Host, Url};

/// Whether the address belongs to the public internet.
pub fn is_public(address: IpAddr) -> bool {
    match address {
        IpAddr::V4(address) => is_public_v4(address),
        IpAddr::V6(address) => embedded_v4(address).map_or_else(|| is_public_v6(address), is_public_v4),
    }
}

fn is_public_v4(address: Ipv4Addr) -> bool {
    let is_reserved =
        matches!(address.octets(), [0 | 224.., ..] | [100, 64..128, ..] | [192, 0, 0, _] | [198, 18 | 19, ..]);
    let is_local = address.is_loopback() || address.is_private() || address.is_link_local();
    !(is_reserved || is_local || address.is_documentation())
}

/// Only 2000::/3 is global, and 2001:0::/32 in it tunnels to any IPv4 host.
fn is_public_v6(address: Ipv6Addr) -> bool {
    let is_global = matches!(address.segments(), [0x2000..0x4000, ..]);
    let is_tunnel_or_example = matches!(address.segments(), [0x2001, 0 | 0xDB8, ..]);
    is_global && !is_tunnel_or_example
}

/// The host behind an address that is mapped, translated (NAT64) or tunnelled (6to4).
fn embedded_v4(address: Ipv6Addr) -> Option<Ipv4Addr> {
    match address.segments() {
        [0, 0, 0, 0, 0, 0xFFFF, high, low] | [0x64, 0xFF9B, 0, 0, 0, 0, high, low] | [0x2002, high, low, ..] => {
            Some(Ipv4Addr::from(u32::from(high) << 16 | u32::from(low)))
        }
        _ => None,
    }
}

/// Whether the URL's host is private on its face. A name is judged again by what it resolves to.
pub fn names_private_host(url: &Url) -> bool {
    match url.host() {
        Some(Host::Ipv4(address)) => !is_public(address.into()),
        Some(Host::Ipv6(address)) => !is_public(address.into()),
        Some(Host::Domain(name)) => {
            let name = name.trim_end_matches('.');
            !name.contains('.') || [".localhost", ".local", ".internal"].iter().any(|suffix| name.ends_with(suffix))
        }
        None => true,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_refused(host: &str) -> bool {
        names_private_host(&Url::parse(&format!("http://{host}/a.dtd")).unwrap())
    }

    #[test]
    fn a_private_host_is_refused_however_it_is_spelt() {
        let loopback = [
            "127.0.0.1",
            "127.1",
            "2130706433",
            "0x7f.0.0.1",
            "0.0.0.0",
            "localhost",
            "LOCALHOST.",
            "a.localhost",
            "[::1]",
            "[::]",
        ];
        let private = [
            "10.1.2.3",
            "172.16.0.1",
            "192.168.0.1",
            "169.254.1.1",
            "100.64.0.1",
            "intranet",
            "[fd00::1]",
            "[fe80::1]",
        ];
        let disguised =
            ["[::ffff:127.0.0.1]", "[64:ff9b::a00:1]", "[2002:c0a8:1::]", "user@10.0.0.1:8080", "224.0.0.1"];
        for host in [&loopback[..], &private, &disguised].concat() {
            assert!(is_refused(host), "{host}");
        }
    }

    #[test]
    fn a_public_host_is_not() {
        for host in ["www.w3.org", "172.32.0.1", "100.128.0.1", "[2606:4700::1]", "[64:ff9b::808:808]"] {
            assert!(!is_refused(host), "{host}");
        }
    }
}

//! An entry of `allow`.

use std::net::IpAddr;
use std::str::FromStr;

/// One address, or a network in CIDR notation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct AddressRange {
    network: IpAddr,
    prefix_bits: u32,
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("`{0}` is not an address or a range; write one such as \"192.0.2.7\" or \"192.0.2.0/24\"")]
pub struct BadRange(String);

impl FromStr for AddressRange {
    type Err = BadRange;

    fn from_str(text: &str) -> Result<Self, BadRange> {
        let bad = || BadRange(crate::printable(text));
        let mut parts = text.trim().splitn(2, '/');
        let network: IpAddr = parts.next().and_then(|it| it.parse().ok()).ok_or_else(bad)?;
        let Some(prefix) = parts.next() else {
            let network = network.to_canonical();
            return Ok(Self { network, prefix_bits: width_bits(network) });
        };
        let prefix_bits = prefix.parse().ok().filter(|&bits| bits <= width_bits(network));
        Ok(Self { network, prefix_bits: prefix_bits.ok_or_else(bad)? })
    }
}

fn width_bits(address: IpAddr) -> u32 {
    if address.is_ipv4() { 32 } else { 128 }
}

impl AddressRange {
    /// A socket on `[::]` shows an IPv4 peer as an IPv6 address, which counts as the former.
    pub(super) fn contains(self, peer: IpAddr) -> bool {
        let common_bits = match (self.network, peer.to_canonical()) {
            (IpAddr::V4(own), IpAddr::V4(peer)) => (own.to_bits() ^ peer.to_bits()).leading_zeros(),
            (IpAddr::V6(own), IpAddr::V6(peer)) => (own.to_bits() ^ peer.to_bits()).leading_zeros(),
            _ => return false,
        };
        common_bits >= self.prefix_bits
    }
}

#[cfg(test)]
mod tests {
    use super::AddressRange;

    #[test]
    fn a_range_holds_its_addresses_and_no_others() {
        for (range, peer, is_within) in [
            ("192.0.2.7", "192.0.2.7", true),
            ("192.0.2.7", "192.0.2.6", false),
            ("192.0.2.7", "::ffff:192.0.2.7", true),
            ("192.0.2.0/25", "192.0.2.127", true),
            ("192.0.2.0/25", "192.0.2.128", false),
            ("0.0.0.0/0", "203.0.113.1", true),
            ("0.0.0.0/0", "2001:db8::1", false),
            ("2001:db8::/32", "2001:db8:ffff::1", true),
            ("2001:db8::/32", "2001:db9::1", false),
        ] {
            let parsed: AddressRange = range.parse().unwrap();
            assert_eq!(parsed.contains(peer.parse().unwrap()), is_within, "{peer} in {range}");
        }
        for text in ["", "gateway.example", "192.0.2.0/33", "192.0.2.0/", "192.0.2.7:80"] {
            assert!(text.parse::<AddressRange>().is_err(), "{text}");
        }
    }
}

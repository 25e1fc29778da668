//! Reads the verdict that the receiving server left in `Authentication-Results` (RFC 8601).

use std::borrow::Cow;

/// Stands for Exchange Online, whose header names no server.
const MICROSOFT_365: &str = "microsoft365";

/// Whether `authserv_id` found SPF, DKIM or DMARC to pass for the domain of `sender`.
///
/// A server adds its headers on top, so only the topmost run under its name counts.
pub(crate) fn vouches<'a>(
    headers: impl Iterator<Item = Cow<'a, str>>,
    authserv_id: &str,
    sender: &str,
) -> bool {
    let Some((_, domain)) = sender.rsplit_once('@') else { return false };
    let mut headers = headers.map(|header| bare_words(&header));
    if authserv_id.eq_ignore_ascii_case(MICROSOFT_365) {
        return headers.next().is_some_and(|header| microsoft_vouches(&header, domain));
    }
    let is_ours = |header: &String| {
        header
            .split([';', ' '])
            .find(|word| !word.is_empty())
            .is_some_and(|id| id.eq_ignore_ascii_case(authserv_id))
    };
    let mut ours = headers.skip_while(|header| !is_ours(header)).take_while(is_ours);
    ours.any(|header| header.split(';').skip(1).any(|result| passes_for(result, domain)))
}

/// With no name to tell Exchange's header from a sender's, only the topmost one counts.
fn microsoft_vouches(header: &str, domain: &str) -> bool {
    let first = header.split([';', ' ']).find(|word| !word.is_empty()).unwrap_or_default();
    let is_microsofts = first.contains('=') || first == "mx.microsoft.com";
    is_microsofts && header.split(';').any(|result| passes_for(result, domain))
}

fn passes_for(result: &str, domain: &str) -> bool {
    let mut pairs = result.split_whitespace().filter_map(|pair| pair.split_once('='));
    let properties: &[&str] = match pairs.next() {
        Some(("spf", "pass")) => &["smtp.mailfrom"],
        Some(("dkim", "pass")) => &["header.d", "header.i"],
        Some(("dmarc", "pass")) => &["header.from"],
        _ => return false,
    };
    let proven = pairs
        .find(|(name, _)| properties.contains(name))
        .and_then(|(_, value)| value.rsplit('@').next());
    proven.is_some_and(|proven| {
        proven.contains('.') && (domain == proven || domain.ends_with(&format!(".{proven}")))
    })
}

/// The header in lower case, without its comments and quoted strings: a sender can choose those.
fn bare_words(header: &str) -> String {
    let (mut words, mut depth, mut quoted) = (String::new(), 0usize, false);
    let mut characters = header.chars();
    while let Some(character) = characters.next() {
        match character {
            '\\' => drop(characters.next()),
            '"' if depth == 0 => quoted = !quoted,
            '(' if !quoted => depth += 1,
            ')' if !quoted => depth = depth.saturating_sub(1),
            _ if quoted || depth > 0 => {}
            _ if character.is_whitespace() => words.push(' '),
            _ => words.push(character.to_ascii_lowercase()),
        }
    }
    words
}

#[cfg(test)]
mod tests {
    fn vouches(headers: &[&str]) -> bool {
        super::vouches(
            headers.iter().map(|&header| header.into()),
            "mx.lab.example",
            "sbdservice@sbd.iridium.com",
        )
    }

    #[test]
    fn a_pass_for_the_senders_domain_counts() {
        assert!(vouches(&[
            " MX.lab.example;\r\n\tspf=pass (ok; really) smtp.mailfrom=sbd.iridium.com (ip=1; x)"
        ]));
        assert!(vouches(&[
            "mx.lab.example; dmarc=none",
            "mx.lab.example 1; dkim=pass header.i=@iridium.com"
        ]));
    }

    #[test]
    fn for_microsoft_365_only_a_topmost_header_with_no_other_servers_name_counts() {
        let vouches = |headers: &[&str]| {
            let headers = headers.iter().map(|&header| header.into());
            super::vouches(headers, "Microsoft365", "sbdservice@sbd.iridium.com")
        };
        let pass = "spf=pass (sender IP is 192.0.2.1)\r\n smtp.mailfrom=sbd.iridium.com; dkim=none (not signed) header.d=none;compauth=pass";
        assert!(vouches(&[pass]));
        assert!(vouches(&[&format!("mx.microsoft.com 1; {pass}")]));
        assert!(!vouches(&[&pass.replace("spf=pass", "spf=fail"), pass]));
        assert!(!vouches(&[&pass.replace("sbd.iridium.com", "forger.example")]));
        assert!(!vouches(&[&format!("mx.other.example; {pass}")]));
    }

    #[test]
    fn nothing_else_does() {
        for headers in [
            &[][..],
            &["mx.lab.example; spf=fail smtp.mailfrom=sbd.iridium.com"],
            &["mx.lab.example; spf=pass smtp.mailfrom=a@notiridium.com; dkim=pass header.d=com"],
            &["mx.other.example; spf=pass smtp.mailfrom=sbd.iridium.com"],
            &["mx.lab.example; spf=fail (; spf=pass smtp.mailfrom=sbd.iridium.com )"],
            &[
                r#"mx.lab.example; spf=pass smtp.mailfrom="; spf=pass smtp.mailfrom=sbd.iridium.com "@a.example"#,
            ],
            &[
                "mx.lab.example; spf=fail",
                "relay.example; none",
                "mx.lab.example; spf=pass smtp.mailfrom=sbd.iridium.com",
            ],
        ] {
            assert!(!vouches(headers), "{headers:?}");
        }
    }
}

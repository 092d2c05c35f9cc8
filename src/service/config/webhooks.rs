//! The settings that say whom a webhook may call, and how it is signed.

use base64::Engine;
use base64::engine::general_purpose::STANDARD_PAD_INDIFFERENT;
use serde::Deserialize;
use toml::Value;
use url::{Host, Url};

/// One of `webhook_hosts`: a name or an address, with or without a port. `*.` in front stands for every subdomain.
#[derive(Clone, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct WebhookHost {
    host: Host,
    /// With none, every port is allowed.
    port: Option<u16>,
    is_for_subdomains: bool,
}

impl WebhookHost {
    pub fn admits(&self, url: &Url) -> bool {
        let has_host = match (&self.host, url.host()) {
            (Host::Domain(domain), Some(Host::Domain(name))) if self.is_for_subdomains => {
                name.strip_suffix(domain.as_str()).is_some_and(|front| front.ends_with('.'))
            }
            (host, called) => called.is_some_and(|called| *host == called),
        };
        has_host && self.port.is_none_or(|port| url.port_or_known_default() == Some(port))
    }
}

impl TryFrom<String> for WebhookHost {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let wrong =
            || format!("{text:?} is not a host such as \"hooks.lab.example\", \"*.lab.example\" or \"10.0.0.7:8443\"");
        let (name, port) = match text.rsplit_once(':') {
            Some((name, port)) if !text.ends_with(']') => (name, Some(port.parse().map_err(|_| wrong())?)),
            _ => (text.as_str(), None),
        };
        let (name, is_for_subdomains) = name.strip_prefix("*.").map_or((name, false), |domain| (domain, true));
        match Host::parse(name).map_err(|_| wrong())? {
            _ if name.contains('*') => Err(wrong()),
            Host::Ipv4(_) | Host::Ipv6(_) if is_for_subdomains => Err(wrong()),
            host => Ok(Self { host, port, is_for_subdomains }),
        }
    }
}

/// The keys in a `webhook_secret`. It has several, with spaces between, while one replaces another. No error quotes them.
#[derive(Clone, Default, Deserialize)]
#[serde(try_from = "Value")]
pub(crate) struct WebhookSecrets(pub Vec<Vec<u8>>);

impl TryFrom<Value> for WebhookSecrets {
    type Error = &'static str;

    fn try_from(value: Value) -> Result<Self, Self::Error> {
        let key = |secret: &str| {
            let key = STANDARD_PAD_INDIFFERENT.decode(secret.strip_prefix("whsec_")?).ok()?;
            // The lengths that the specification allows.
            (24..=64).contains(&key.len()).then_some(key)
        };
        let keys = value.as_str().and_then(|text| text.split_whitespace().map(key).collect());
        keys.map(Self).ok_or("expected whsec_ and then the base64 of 24 to 64 bytes")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_host_admits_itself_and_nothing_that_only_looks_like_it() {
        for (entry, url, expected) in [
            ("Hooks.example", "https://hooks.EXAMPLE:8443/a", true),
            ("hooks.example", "https://hooks.example.org/", false),
            ("hooks.example", "https://a.hooks.example/", false),
            ("hooks.example", "https://other.example\\@hooks.example/", false),
            ("hooks.example:443", "https://hooks.example/", true),
            ("hooks.example:443", "http://hooks.example/", false),
            ("*.lab.example", "https://a.b.lab.example/", true),
            ("*.lab.example", "https://lab.example/", false),
            ("*.lab.example", "https://slab.example/", false),
            ("127.0.0.1", "http://localhost/", false),
            ("[::1]:81", "http://[0::1]:81/", true),
        ] {
            let host = WebhookHost::try_from(entry.to_owned()).unwrap();
            assert_eq!(host.admits(&url.parse().unwrap()), expected, "{entry} and {url}");
        }
        for entry in ["", "*", "https://hooks.example", "hooks.example/a", "a:b", "*.10.0.0.1"] {
            assert!(WebhookHost::try_from(entry.to_owned()).is_err(), "{entry}");
        }
    }
}

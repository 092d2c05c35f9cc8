//! One signed request to a receiver.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;
use ureq::Agent;
use url::Url;

use super::{Event, retries};
use crate::service::client_tls;
use crate::service::config::Config;
use crate::service::store::{Attempted, Delivery, DueDelivery};

/// How long a receiver has to answer, from the lookup of its name to the end of its headers.
pub(super) const TIMEOUT: Duration = Duration::from_secs(15);
/// By the specification, a receiver that answers with this status wants no more requests.
const GONE: u16 = 410;

pub(super) struct Requester {
    agent: Agent,
    config: Config,
}

impl Requester {
    pub fn new(config: &Config) -> Result<Self, String> {
        let agent = Agent::config_builder()
            .tls_config(client_tls(config.webhook_ca_file()).map_err(|cause| format!("webhook_ca_file: {cause}"))?)
            // A redirect or a proxy would lead to a host that is not among `webhook_hosts`.
            .max_redirects(0)
            .proxy(None)
            .http_status_as_error(false)
            .timeout_global(Some(TIMEOUT))
            .max_idle_connections(0)
            .user_agent(concat!("signwalk/", env!("CARGO_PKG_VERSION")))
            .build();
        Ok(Self { agent: agent.into(), config: config.clone() })
    }

    /// Blocks for up to [`TIMEOUT`]. The reply's body is never read.
    pub fn send(&self, due: &DueDelivery) -> Attempted {
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        let failed = |status: Option<u16>, error: &'static str, asked: Option<Duration>| {
            // The clock's microseconds are random enough to spread retries.
            let chance = f64::from(now.subsec_micros() % 1000) / 1000.0;
            let retry_in = retries::delay(due.attempts, chance, asked).filter(|_| status != Some(GONE));
            Attempted { status, error: Some(error), retry_in }
        };
        // The settings may have changed since the job was submitted, or be another server's.
        let keys = self.config.webhook_keys(&due.owner);
        if keys.is_empty() || !Url::parse(&due.webhook.url).is_ok_and(|url| self.config.allows_webhook(&url)) {
            return failed(None, "not_allowed", None);
        }
        let (id, timestamp) = (Delivery::id_of(due.id), now.as_secs().to_string());
        let body = serde_json::json!(Event::of(due, &self.config.base_path)).to_string();
        let reply = self
            .agent
            .post(&due.webhook.url)
            .content_type("application/json")
            .header("webhook-id", &id)
            .header("webhook-timestamp", &timestamp)
            .header("webhook-signature", signatures(&keys, &format!("{id}.{timestamp}.{body}")))
            .send(&body);
        match reply {
            Ok(reply) if reply.status().is_success() => {
                Attempted { status: Some(reply.status().as_u16()), error: None, retry_in: None }
            }
            Ok(reply) => {
                let seconds = reply.headers().get("retry-after").and_then(|value| value.to_str().ok()?.parse().ok());
                failed(Some(reply.status().as_u16()), "status", seconds.map(Duration::from_secs))
            }
            Err(error) => failed(None, cause_of(&error), None),
        }
    }
}

/// The header `webhook-signature`: for each key, `v1,` and the HMAC-SHA256 of `signed`.
fn signatures(keys: &[&[u8]], signed: &str) -> String {
    // HMAC takes a key of any length, so none is left out.
    let macs = keys.iter().filter_map(|key| Hmac::<Sha256>::new_from_slice(key).ok());
    let signature =
        |mac: Hmac<Sha256>| format!("v1,{}", STANDARD.encode(mac.chain_update(signed).finalize().into_bytes()));
    macs.map(signature).collect::<Vec<_>>().join(" ")
}

/// One word, since the error's own text can quote the URL or what the receiver sent.
fn cause_of(error: &ureq::Error) -> &'static str {
    match error {
        ureq::Error::Timeout(_) => "timeout",
        ureq::Error::Tls(_) | ureq::Error::Rustls(_) => "tls",
        ureq::Error::Io(error) if error.get_ref().is_some_and(|inner| inner.is::<rustls::Error>()) => "tls",
        _ => "connection",
    }
}

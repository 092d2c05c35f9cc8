//! The service's settings: the built-in defaults, then a file, then `SIGNWALK_*`, then flags.

mod access;
mod base_path;
mod webhooks;

use std::num::{NonZeroU16, NonZeroU32, NonZeroU64, NonZeroUsize};
use std::path::Path;
use std::time::Duration;

use serde::Deserialize;
use toml::{Table, Value};
use url::Url;

pub(crate) use self::access::{ApiKeys, Origin, name_of_owner};
pub(crate) use self::base_path::BasePath;
use self::webhooks::{WebhookHost, WebhookSecrets};

/// The built-in settings, as TOML.
const DEFAULTS: &str = include_str!("../../../config/default.toml");

/// Every setting. `config/default.toml` says what each means.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Config {
    pub listen: String,
    pub base_path: BasePath,
    pub database: String,
    database_timeout_s: NonZeroU32,
    pub workers: u16,
    pub threads_per_job: u16,
    max_body_mb: NonZeroU32,
    max_wait_s: u32,
    lease_s: NonZeroU32,
    pub max_attempts: NonZeroU32,
    overrun_s: NonZeroU32,
    memory_budget_mb: u32,
    pub short_job_s: u32,
    #[serde(deserialize_with = "duration_or_off")]
    pub retention: Option<Duration>,
    pub log: String,
    pub log_format: LogFormat,
    pub api_keys: ApiKeys,
    pub allow_open_access: bool,
    pub allowed_hosts: Vec<String>,
    pub cors_origins: Vec<Origin>,
    webhook_hosts: Vec<WebhookHost>,
    webhook_secret: WebhookSecrets,
    webhook_ca_file: String,
    pub max_queued: NonZeroU64,
    max_queued_per_key: u64,
    pub max_order: NonZeroUsize,
    /// The most items in a problem. `labels` is the released word for them.
    pub max_labels: NonZeroUsize,
    pub max_connections: NonZeroUsize,
    read_timeout_s: NonZeroU32,
    body_timeout_s: NonZeroU32,
    write_timeout_s: NonZeroU32,
    upload_memory_mb: u32,
    pub max_large_parses: NonZeroU16,
    max_busy_s: u32,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum LogFormat {
    Text,
    Json,
}

/// A setting that cannot be used, and where it came from.
#[derive(Debug, thiserror::Error)]
#[error("{origin}: {cause}")]
pub(crate) struct ConfigError {
    origin: String,
    cause: String,
}

impl ConfigError {
    fn new(origin: impl ToString, cause: impl ToString) -> Self {
        Self { origin: origin.to_string(), cause: cause.to_string().trim_end().to_owned() }
    }
}

/// The parser's own error would quote the line, which may hold a key or a password.
fn parse_file(text: &str) -> Result<Table, String> {
    text.parse().map_err(|error: toml::de::Error| {
        let before = text.bytes().take(error.span().map_or(0, |span| span.start));
        format!("line {}: {}", 1 + before.filter(|&byte| byte == b'\n').count(), error.message())
    })
}

impl Config {
    /// Reads every layer below the flags, which the caller applies.
    pub fn load(file: Option<&Path>) -> Result<Self, ConfigError> {
        let built_in = "the built-in settings";
        let mut table: Table = DEFAULTS.parse().map_err(|error| ConfigError::new(built_in, error))?;
        let mut config = Self::from_table(&table, built_in)?;

        // Each layer is checked as it is added, so that an error names the one at fault.
        if let Some(path) = file {
            let origin = path.display().to_string();
            let text = std::fs::read_to_string(path).map_err(|error| ConfigError::new(&origin, error))?;
            table.extend(parse_file(&text).map_err(|cause| ConfigError::new(&origin, cause))?);
            config = Self::from_table(&table, &origin)?;
        }
        for (key, current) in table.clone() {
            let variable = format!("SIGNWALK_{}", key.to_uppercase());
            let Some(text) = std::env::var(&variable).ok().filter(|text| !text.is_empty()) else { continue };
            let typed = match current {
                Value::String(_) => None,
                Value::Array(_) if !text.trim().starts_with('[') => {
                    Some(text.split(',').map(str::trim).collect::<Vec<_>>().into())
                }
                _ => text.trim().parse().ok(),
            };
            table.insert(key, typed.unwrap_or(Value::String(text)));
            config = Self::from_table(&table, &variable)?;
        }
        Ok(config)
    }

    fn from_table(table: &Table, origin: &str) -> Result<Self, ConfigError> {
        table.clone().try_into().map_err(|error| ConfigError::new(origin, error.to_string().replace('\n', " ")))
    }

    /// Whether a webhook may call this URL.
    pub fn allows_webhook(&self, url: &Url) -> bool {
        self.webhook_hosts.iter().any(|host| host.admits(url))
    }

    pub fn has_webhooks(&self) -> bool {
        !self.webhook_hosts.is_empty()
    }

    /// The keys that sign this owner's webhooks: its own, or else the service's.
    pub fn webhook_keys(&self, owner: &str) -> Vec<&[u8]> {
        let own: Vec<&[u8]> = self.api_keys.webhook_keys(owner).collect();
        if own.is_empty() { self.webhook_secret.0.iter().map(Vec::as_slice).collect() } else { own }
    }

    pub fn webhook_ca_file(&self) -> Option<&Path> {
        (!self.webhook_ca_file.is_empty()).then(|| Path::new(&self.webhook_ca_file))
    }

    pub fn max_body_bytes(&self) -> u64 {
        u64::from(self.max_body_mb.get()) << 20
    }

    /// The memory for large bodies, which is always enough for one of the largest size.
    pub fn upload_memory_mb(&self) -> u32 {
        self.upload_memory_mb.max(self.max_body_mb.get())
    }

    pub fn read_timeout(&self) -> Duration {
        Duration::from_secs(self.read_timeout_s.get().into())
    }

    pub fn body_timeout(&self) -> Duration {
        Duration::from_secs(self.body_timeout_s.get().into())
    }

    pub fn write_timeout(&self) -> Duration {
        Duration::from_secs(self.write_timeout_s.get().into())
    }

    pub fn database_timeout(&self) -> Duration {
        Duration::from_secs(self.database_timeout_s.get().into())
    }

    pub fn overrun(&self) -> Duration {
        Duration::from_secs(self.overrun_s.get().into())
    }

    /// How many jobs one owner may have queued. The setting 0 means half the queue if there are several owners.
    pub fn max_queued_per_key(&self) -> u64 {
        match self.max_queued_per_key {
            0 if self.api_keys.has_several_owners() => self.max_queued.get().div_ceil(2),
            0 => self.max_queued.get(),
            jobs => jobs,
        }
    }

    pub fn max_busy(&self) -> Duration {
        Duration::from_secs(self.max_busy_s.into())
    }

    pub fn max_wait(&self) -> Duration {
        Duration::from_secs(self.max_wait_s.into())
    }

    /// The memory that running jobs may use together. The setting 0 means three quarters of what the process may use.
    pub fn memory_budget_bytes(&self) -> u64 {
        match self.memory_budget_mb {
            0 => crate::service::machine::memory_bytes() / 4 * 3,
            megabytes => u64::from(megabytes) << 20,
        }
    }

    pub fn lease(&self) -> Duration {
        Duration::from_secs(self.lease_s.get().into())
    }
}

fn duration_or_off<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Option<Duration>, D::Error> {
    let text = String::deserialize(deserializer)?;
    if text == "off" {
        return Ok(None);
    }
    // A zero is more likely to mean "off" than "delete every result at once".
    let duration = humantime::parse_duration(&text).ok().filter(|duration| !duration.is_zero());
    let wrong = || serde::de::Error::custom(format!("{text:?} is neither \"off\" nor a time such as \"30days\""));
    duration.map(Some).ok_or_else(wrong)
}

//! The service's settings: the built-in defaults, then a file, then `SIGNWALK_*`, then flags.

use std::num::NonZeroU32;
use std::path::Path;
use std::time::Duration;

use serde::Deserialize;
use toml::{Table, Value};

const DEFAULTS: &str = include_str!("../config/default.toml");

/// Every setting. `config/default.toml` says what each means.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Config {
    pub listen: String,
    pub database: String,
    pub workers: u16,
    pub threads_per_job: u16,
    max_body_mb: NonZeroU32,
    max_wait_s: u32,
    lease_s: NonZeroU32,
    pub max_attempts: NonZeroU32,
    memory_budget_mb: u32,
    pub short_job_s: u32,
    #[serde(deserialize_with = "duration_or_off")]
    pub retention: Option<Duration>,
    pub log: String,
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
            table.extend(text.parse::<Table>().map_err(|error| ConfigError::new(&origin, error))?);
            config = Self::from_table(&table, &origin)?;
        }
        for (key, current) in table.clone() {
            let variable = format!("SIGNWALK_{}", key.to_uppercase());
            let Some(text) = std::env::var(&variable).ok().filter(|text| !text.is_empty()) else { continue };
            let typed = if current.is_str() { None } else { text.trim().parse().ok() };
            table.insert(key, typed.unwrap_or(Value::String(text)));
            config = Self::from_table(&table, &variable)?;
        }
        Ok(config)
    }

    fn from_table(table: &Table, origin: &str) -> Result<Self, ConfigError> {
        table.clone().try_into().map_err(|error| ConfigError::new(origin, error.to_string().replace('\n', " ")))
    }

    pub fn max_body_bytes(&self) -> u64 {
        u64::from(self.max_body_mb.get()) << 20
    }

    pub fn max_wait(&self) -> Duration {
        Duration::from_secs(self.max_wait_s.into())
    }

    pub fn memory_budget_bytes(&self) -> u64 {
        match self.memory_budget_mb {
            0 => crate::machine::memory_bytes() / 4 * 3,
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

//! What the setting `database` names. No message here quotes it, since it may hold a password.

use sqlx::ConnectOptions;
use sqlx::postgres::{PgConnectOptions, PgSslMode};
use tracing::warn;
use url::Url;

use super::{Result, StoreError};

pub(super) enum Address<'a> {
    /// A path, perhaps with parameters.
    Sqlite(&'a str),
    Postgres(Box<PgConnectOptions>),
}

/// The message for an address in no known form.
const FORMS: &str = "the address must be sqlite://PATH or postgres://USER:PASSWORD@HOST/DATABASE";

/// The parameters that sqlx reads. It would log any other with its value.
const KNOWN: [&str; 18] = [
    "sslmode",
    "ssl-mode",
    "sslrootcert",
    "ssl-root-cert",
    "ssl-ca",
    "sslcert",
    "ssl-cert",
    "sslkey",
    "ssl-key",
    "statement-cache-capacity",
    "host",
    "hostaddr",
    "port",
    "dbname",
    "user",
    "password",
    "application_name",
    "options",
];

impl<'a> Address<'a> {
    pub fn parse(text: &'a str) -> Result<Self> {
        if let Some(path) = text.strip_prefix("sqlite://").or_else(|| text.strip_prefix("sqlite:")) {
            return Ok(Self::Sqlite(path));
        }
        match text.split_once("://") {
            Some(("postgres" | "postgresql", rest)) => Ok(Self::Postgres(Box::new(postgres(text, rest)?))),
            _ if is_keyword_list(text) => Err(StoreError::Address(
                "it is a list of keyword=value pairs, as libpq takes; write it as \
                 postgres://USER:PASSWORD@HOST/DATABASE",
            )),
            Some(_) => Err(StoreError::Address(FORMS)),
            None if text.starts_with("postgres:") || text.starts_with("postgresql:") => Err(StoreError::Address(FORMS)),
            None => Ok(Self::Sqlite(text)),
        }
    }
}

fn is_keyword_list(text: &str) -> bool {
    let lower = text.to_lowercase();
    let before_each_sign = lower.split('=').take(lower.matches('=').count());
    let mut keywords = before_each_sign.filter_map(|before| before.trim_end().rsplit([' ', '\t', '\n', ';']).next());
    keywords.any(|keyword| KNOWN.contains(&keyword) || ["service", "server", "sslpassword"].contains(&keyword))
}

/// `rest` is what follows the scheme.
fn postgres(text: &str, rest: &str) -> Result<PgConnectOptions> {
    let several_hosts = StoreError::Address(
        "it names several hosts, and only one can be used; give the name or the proxy that leads to the primary",
    );
    let authority = rest.split(['/', '?']).next().unwrap_or_default();
    if authority.rsplit('@').next().is_some_and(|hosts| hosts.contains(',')) {
        return Err(several_hosts);
    }
    let mut url = Url::parse(text).map_err(sqlx::Error::config)?;
    let mut parameters: Vec<(String, String)> = url.query_pairs().into_owned().collect();
    if parameters.iter().any(|(key, value)| ["host", "hostaddr", "port"].contains(&&**key) && value.contains(',')) {
        return Err(several_hosts);
    }
    parameters.retain(|(key, _)| {
        let is_known = KNOWN.contains(&&**key) || key.starts_with("options[");
        if !is_known {
            warn!("the database address's parameter {key} is not supported, and is ignored");
        }
        is_known
    });

    let is_root = |key: &str| ["sslrootcert", "ssl-root-cert", "ssl-ca"].contains(&key);
    let root = parameters.iter().rfind(|(key, _)| is_root(key)).map(|(_, root)| root.clone());
    parameters.retain(|(key, value)| !(is_root(key) && value == "system"));
    url.query_pairs_mut().clear().extend_pairs(parameters);
    let options = PgConnectOptions::from_url(&url)?;
    // As in libpq, naming an authority asks for the certificate to be checked.
    let mode = match (root.or_else(|| std::env::var("PGSSLROOTCERT").ok()).as_deref(), options.get_ssl_mode()) {
        (Some("system"), _) => PgSslMode::VerifyFull,
        (Some(_), PgSslMode::Require) => PgSslMode::VerifyCa,
        (_, mode) => mode,
    };
    // PgBouncer refuses a client that sends this setting. Numbers travel in binary, so it does nothing here.
    Ok(options.ssl_mode(mode).extra_float_digits(None))
}

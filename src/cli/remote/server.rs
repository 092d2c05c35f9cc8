//! The flags that say which server to use, and how.

use std::path::PathBuf;

use clap::Args;
use url::{Host, Url};

use super::Result;
use crate::cli::wording::quoted;

const USUAL_URL: &str = "http://127.0.0.1:8080";
const URL_VARIABLE: &str = "SIGNWALK_URL";
const KEY_VARIABLE: &str = "SIGNWALK_API_KEY";
const HEADING: &str = "Reaching the server";

#[derive(Args)]
pub(super) struct Server {
    /// The server's address, with its prefix if it has one [default: SIGNWALK_URL, or else http://127.0.0.1:8080]
    #[arg(long, global = true, help_heading = HEADING)]
    #[expect(rustdoc::bare_urls, reason = "this is the flag's help")]
    url: Option<String>,
    /// A file that holds your API key [default: the key is in SIGNWALK_API_KEY]
    #[arg(long, value_name = "FILE", global = true, help_heading = HEADING)]
    key_file: Option<PathBuf>,
    /// Trust the authorities in this PEM file, in place of the public ones
    #[arg(long, value_name = "FILE", global = true, help_heading = HEADING)]
    pub ca_file: Option<PathBuf>,
    /// How long to keep trying while the server is busy or cannot be reached
    #[arg(long, value_name = "SECONDS", default_value_t = 60, global = true, help_heading = HEADING)]
    pub retry_for: u32,
}

fn variable(name: &str) -> Option<String> {
    std::env::var_os(name).filter(|value| !value.is_empty()).map(|value| value.to_string_lossy().into_owned())
}

impl Server {
    /// No error repeats the address, which may hold a password.
    pub fn url(&self) -> Result<Url> {
        let source = if self.url.is_some() { "--url" } else { URL_VARIABLE };
        let text = self.url.clone().or_else(|| variable(URL_VARIABLE)).unwrap_or_else(|| USUAL_URL.into());
        let text = if text.contains("://") { text } else { format!("http://{text}") };
        let wrong = |cause: &str| format!("{source} is not a server's address, such as {USUAL_URL}: {cause}");
        let url = Url::parse(&text).map_err(|error| wrong(&error.to_string()))?;
        let cause = if !matches!(url.scheme(), "http" | "https") {
            "it must start with http:// or https://"
        } else if !url.username().is_empty() || url.password().is_some() {
            "it has a user name or a password; a key goes in SIGNWALK_API_KEY or --key-file"
        } else if url.query().is_some() || url.fragment().is_some() {
            "it has a ? or a #"
        } else {
            return Ok(url);
        };
        Err(wrong(cause).into())
    }

    pub fn key(&self) -> Result<Option<String>> {
        let (source, text) = match (&self.key_file, variable(KEY_VARIABLE)) {
            (Some(path), _) => {
                // The path is not repeated, in case the key itself was given in its place.
                let bytes = std::fs::read(path).map_err(|error| format!("cannot read the --key-file: {error}"))?;
                // PowerShell's `>` writes UTF-16.
                ("the --key-file", encoding_rs::UTF_8.decode(&bytes).0.into_owned())
            }
            (None, Some(text)) => (KEY_VARIABLE, text),
            (None, None) => return Ok(None),
        };
        let key = text.trim();
        if key.is_empty() || !key.bytes().all(|byte| byte.is_ascii_graphic()) {
            return Err(format!("{source} must hold one key, of printable ASCII characters with no spaces").into());
        }
        Ok(Some(key.to_owned()))
    }

    /// The files that it reads, which no output may replace.
    pub fn files(&self) -> Vec<PathBuf> {
        self.key_file.iter().chain(&self.ca_file).cloned().collect()
    }

    /// The flags that another command needs to reach the same server, each after a space.
    pub fn as_flags(&self) -> String {
        let path = |path: &Option<PathBuf>| path.as_ref().map(|path| path.display().to_string());
        let flags = [("url", self.url.clone()), ("key-file", path(&self.key_file)), ("ca-file", path(&self.ca_file))];
        flags.into_iter().filter_map(|(flag, value)| Some(format!(" --{flag} {}", quoted(&value?)))).collect()
    }
}

pub(super) fn is_loopback(url: &Url) -> bool {
    match url.host() {
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        host => host == Some(Host::Domain("localhost")),
    }
}

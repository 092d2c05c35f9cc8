//! The service's log, on stderr.

use std::error::Error;
use std::io::{IsTerminal, stderr};

use tracing_subscriber::EnvFilter;

use crate::service::config::{Config, LogFormat};

pub(crate) fn start(config: &Config) -> Result<(), Box<dyn Error + Send + Sync>> {
    let filter = EnvFilter::try_new(with_module_paths(&config.log))
        .map_err(|error| format!("the setting log is wrong: {error}"))?;
    let logger = tracing_subscriber::fmt().with_env_filter(filter).with_writer(stderr);
    match config.log_format {
        LogFormat::Text => logger.with_ansi(stderr().is_terminal()).try_init(),
        LogFormat::Json => {
            // The usual report of a panic would put lines that are not JSON into the log.
            std::panic::set_hook(Box::new(|panic| tracing::error!(%panic, "a thread panicked")));
            logger.json().flatten_event(true).with_span_list(false).try_init()
        }
    }
}

/// The setting names the parts of the service without their folder, as in `signwalk::api=debug`.
fn with_module_paths(directives: &str) -> String {
    let parts = [
        ("api", "api"),
        ("store", "store"),
        ("worker", "worker"),
        ("cli::serve", "process"),
        ("cli::worker", "process"),
        ("cli", "process"),
    ];
    parts.iter().fold(directives.to_owned(), |directives, (part, module)| {
        directives.replace(&format!("signwalk::{part}"), &format!("signwalk::service::{module}"))
    })
}

#[cfg(test)]
mod tests {
    use super::with_module_paths;

    #[test]
    fn a_part_of_the_service_is_named_with_or_without_its_folder() {
        assert_eq!(
            with_module_paths("warn,signwalk::api=debug,signwalk::cli::serve=info,signwalk::service::store=off"),
            "warn,signwalk::service::api=debug,signwalk::service::process=info,signwalk::service::store=off"
        );
    }
}

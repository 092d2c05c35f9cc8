//! The service's log, on stderr.

use std::error::Error;
use std::io::{IsTerminal, stderr};

use tracing_subscriber::EnvFilter;
use tracing_subscriber::filter::LevelFilter;

use crate::service::config::{Config, LogFormat};

pub(crate) fn start(config: &Config) -> Result<(), Box<dyn Error + Send + Sync>> {
    let filter = filter(&config.log).map_err(|error| format!("the setting log is wrong: {error}"))?;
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

/// The modules that write to the log. A directive matches if its target is a prefix of one, or a module inside one.
const SOURCES: [&str; 6] = [
    "signwalk::service::api",
    "signwalk::service::overrun",
    "signwalk::service::process",
    "signwalk::service::store",
    "signwalk::service::worker",
    "sqlx",
];

/// Parses the setting `log`. `EnvFilter` takes any word that is not a level for a target, so a typing error such as
/// `info.` would silence the log; such a word is refused here.
fn filter(setting: &str) -> Result<EnvFilter, String> {
    let directives = with_module_paths(setting);
    let each = || directives.split(',').map(str::trim).filter(|directive| !directive.is_empty());
    let matches_a_source = |directive: &str| {
        let target = directive.split(['=', '[']).next().unwrap_or_default();
        let is_part = |source: &str| target.strip_prefix(source).is_some_and(|rest| rest.starts_with([':', '_']));
        SOURCES.iter().any(|source| source.starts_with(target) || is_part(source))
    };
    if !each().any(|directive| directive.parse::<LevelFilter>().is_ok()) {
        let is_word = |directive: &&str| !directive.contains(['=', '[', ']']);
        let slip = if each().any(matches_a_source) {
            each().filter(is_word).find(|word| !matches_a_source(word))
        } else {
            each().next()
        };
        if let Some(slip) = slip {
            return Err(format!(
                "{slip:?} is neither a level (off, error, warn, info, debug, trace) nor a part that logs"
            ));
        }
    }
    EnvFilter::try_new(directives).map_err(|error| error.to_string())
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
    use super::*;

    #[test]
    fn a_setting_that_would_silence_the_log_by_a_slip_is_refused() {
        for slip in ["info.", "warning", "inf,sqlx=warn", "signwlak=debug", "signwalk::apis=debug", "signwalk=loud"] {
            assert!(filter(slip).is_err(), "{slip}");
        }
        for meant in
            ["off", "INFO", "signwalk", "signwalk::api=debug,h2=off", "warn,other", "[job]=debug", "sqlx::query"]
        {
            assert!(filter(meant).is_ok(), "{meant}");
        }
    }

    #[test]
    fn a_part_of_the_service_is_named_with_or_without_its_folder() {
        assert_eq!(
            with_module_paths("warn,signwalk::api=debug,signwalk::cli::serve=info,signwalk::service::store=off"),
            "warn,signwalk::service::api=debug,signwalk::service::process=info,signwalk::service::store=off"
        );
    }
}

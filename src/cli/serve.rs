//! `signwalk serve`.

use clap::Args;

use super::Settings;
use crate::service::{self, Result};

#[derive(Args)]
pub(super) struct ServeArgs {
    #[command(flatten)]
    settings: Settings,
    /// Where jobs are kept [default: sqlite://signwalk.db]
    #[arg(long, value_name = "URL")]
    database: Option<String>,
    /// How many jobs run at once [default: 2]
    #[arg(long, value_name = "N")]
    workers: Option<u16>,
}

pub(super) fn run(args: ServeArgs) -> Result {
    let mut config = args.settings.load()?;
    config.database = args.database.unwrap_or(config.database);
    config.workers = args.workers.unwrap_or(config.workers);
    service::serve(config)
}

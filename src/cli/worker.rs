//! `signwalk worker`.

use std::num::NonZeroU16;
use std::path::PathBuf;

use clap::Args;

use crate::service::{self, Config, Result};

#[derive(Args)]
pub(super) struct WorkerArgs {
    /// A TOML file of settings; SIGNWALK_* variables and flags override it
    #[arg(long, value_name = "FILE", env = "SIGNWALK_CONFIG")]
    config: Option<PathBuf>,
    /// The service's database, such as postgres://USER:PASSWORD@HOST/DATABASE [default: sqlite://signwalk.db]
    #[arg(long, value_name = "URL")]
    database: Option<String>,
    /// How many jobs run at once [default: 2]
    #[arg(long, value_name = "N")]
    workers: Option<NonZeroU16>,
}

pub(super) fn run(args: WorkerArgs) -> Result {
    let mut config = Config::load(args.config.as_deref())?;
    config.database = args.database.unwrap_or(config.database);
    config.workers = args.workers.map_or(config.workers, NonZeroU16::get);
    if config.workers == 0 {
        return Err("the setting workers is 0, so this process would solve nothing; give --workers N".into());
    }
    service::work(config)
}

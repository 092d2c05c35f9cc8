//! `signwalk serve`.

use std::time::Duration;

use clap::Args;
use tokio::net::{TcpListener, lookup_host};
use tokio::task::JoinSet;
use tracing::{info, warn};

use super::signals::StopSignals;
use super::{Result, Settings};
use crate::shutdown::Shutdown;
use crate::store::Store;
use crate::{api, logging, worker};

/// How long requests and workers get to wind up after a signal.
const GRACE: Duration = Duration::from_secs(5);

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

pub(super) async fn run(args: ServeArgs) -> Result {
    let mut config = args.settings.load()?;
    config.database = args.database.unwrap_or(config.database);
    config.workers = args.workers.unwrap_or(config.workers);
    logging::start(&config)?;

    let cannot_listen = |error| format!("cannot listen on {}: {error}", config.listen);
    let addresses: Vec<_> = lookup_host(&config.listen).await.map_err(cannot_listen)?.collect();
    let access = api::Access::new(&config, &addresses)?;
    let listener = TcpListener::bind(addresses.as_slice()).await.map_err(cannot_listen)?;
    let address = listener.local_addr()?;
    let store = Store::open(&config.database).await.map_err(|error| format!("cannot open the database: {error}"))?;

    let signals = StopSignals::catch()?;
    let shutdown = Shutdown::default();
    let mut tasks = worker::spawn(&store, &config, &shutdown)?;
    info!(workers = config.workers, "listening on http://{address}");
    tasks.spawn(api::serve(listener, access, store.clone(), config, shutdown.clone()));
    run_until_signal(tasks, signals, &store, &shutdown).await
}

pub(super) async fn run_until_signal(
    mut tasks: JoinSet<()>,
    mut signals: StopSignals,
    store: &Store,
    shutdown: &Shutdown,
) -> Result {
    let outcome = tokio::select! {
        () = signals.next() => Ok(()),
        // Better to exit, and be restarted, than to go on with no workers or no listener.
        ended = tasks.join_next() => Err(format!("a part of the service ended by itself: {ended:?}").into()),
    };
    info!("shutting down");
    shutdown.begin();
    let wind_up = async {
        while tasks.join_next().await.is_some() {}
        store.close().await;
    };
    if tokio::time::timeout(GRACE, wind_up).await.is_err() {
        warn!("exiting with requests or jobs still under way");
    }
    outcome
}

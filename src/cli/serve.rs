//! `signwalk serve`.

use std::io::{IsTerminal, stderr};
use std::time::Duration;

use axum::serve::ListenerExt;
use clap::Args;
use tokio::net::TcpListener;
use tokio::task::JoinSet;
use tracing::{info, warn};
use tracing_subscriber::EnvFilter;

use super::signals::StopSignals;
use super::{Result, Settings};
use crate::shutdown::Shutdown;
use crate::store::Store;
use crate::{api, worker};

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
    start_logging(&config.log)?;

    let listener = TcpListener::bind(&config.listen).await;
    let listener = listener.map_err(|error| format!("cannot listen on {}: {error}", config.listen))?;
    let address = listener.local_addr()?;
    let store = Store::open(&config.database).await.map_err(|error| format!("cannot open the database: {error}"))?;

    let signals = StopSignals::catch()?;
    let shutdown = Shutdown::default();
    let mut tasks = worker::spawn(&store, &config, &shutdown)?;
    if !address.ip().is_loopback() {
        warn!("whoever can reach {address} can submit, read and delete every job");
    }
    info!(workers = config.workers, "listening on http://{address}");
    tasks.spawn(serve_http(listener, api::router(store.clone(), config, shutdown.clone()), shutdown.clone()));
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

async fn serve_http(listener: TcpListener, router: axum::Router, shutdown: Shutdown) {
    // A reply sent in two writes would otherwise wait for the client's delayed ACK.
    let listener = listener.tap_io(|connection| drop(connection.set_nodelay(true)));
    let server = axum::serve(listener, router).with_graceful_shutdown(async move { shutdown.begun().await });
    if let Err(error) = server.await {
        warn!(%error, "the listener failed");
    }
}

pub(super) fn start_logging(directives: &str) -> Result {
    let filter = EnvFilter::try_new(directives).map_err(|error| format!("the setting log is wrong: {error}"))?;
    tracing_subscriber::fmt().with_env_filter(filter).with_writer(stderr).with_ansi(stderr().is_terminal()).try_init()
}

//! The life of a process: it starts its tasks, runs until a signal, and shuts down gracefully.

use std::time::Duration;

use tokio::net::{TcpListener, lookup_host};
use tokio::task::JoinSet;
use tracing::{info, warn};

use super::config::Config;
use super::process_health::ProcessHealth;
use super::shutdown::Shutdown;
use super::signals::StopSignals;
use super::store::Store;
use super::{Result, api, block_on, logging, webhooks, worker};

/// How long requests and workers get to finish after a signal. Raising it can delay the exit.
const GRACE: Duration = Duration::from_secs(5);

/// Answers requests and solves jobs until a signal.
pub(crate) fn serve(config: Config) -> Result {
    logging::start(&config)?;
    block_on(async {
        let cannot_listen = |error| format!("cannot listen on {}: {error}", config.listen);
        let addresses: Vec<_> = lookup_host(&config.listen).await.map_err(cannot_listen)?.collect();
        let access = api::Access::new(&config, &addresses)?;
        let listener = TcpListener::bind(addresses.as_slice()).await.map_err(cannot_listen)?;
        let address = listener.local_addr()?;
        let store = open_store(&config).await?;

        let signals = StopSignals::catch()?;
        let shutdown = Shutdown::default();
        let process_health = ProcessHealth::default();
        let sender = config.has_webhooks().then(|| webhooks::sender(&store, &config, &shutdown)).transpose()?;
        if config.has_webhooks() && config.webhook_keys("").is_empty() {
            warn!("webhook_secret is not set, so only an owner with a secret of its own can use webhook_hosts");
        }
        let mut tasks = worker::spawn(&store, &config, &shutdown, &process_health);
        if let Some(sender) = sender {
            tasks.spawn(sender);
        }
        let server = api::serve(listener, access, store.clone(), config.clone(), shutdown.clone(), process_health)?;
        info!(workers = config.workers, "listening on http://{address}");
        tasks.spawn(server);
        run_until_signal(tasks, signals, &store, &shutdown).await
    })
}

/// Solves jobs until a signal, and serves no HTTP.
pub(crate) fn work(config: Config) -> Result {
    logging::start(&config)?;
    block_on(async {
        let store = open_store(&config).await?;
        let signals = StopSignals::catch()?;
        let shutdown = Shutdown::default();
        let tasks = worker::spawn(&store, &config, &shutdown, &ProcessHealth::default());
        info!(workers = config.workers, "waiting for jobs");
        run_until_signal(tasks, signals, &store, &shutdown).await
    })
}

async fn open_store(config: &Config) -> Result<Store> {
    Ok(Store::open(&config.database, config.database_timeout())
        .await
        .map_err(|error| format!("cannot open the database: {error}"))?)
}

async fn run_until_signal(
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

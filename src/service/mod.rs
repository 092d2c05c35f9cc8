//! The long-running service: HTTP, the database and the workers. All of tokio, axum and sqlx is in here.
//!
//! `api` answers requests and `worker` solves jobs. They meet in `store`, the database, so they can also run in
//! separate processes. `webhooks` announces the jobs that have ended. `process` starts them and shuts them down.

mod api;
mod config;
mod logging;
mod machine;
mod overrun;
mod probe;
mod process;
mod process_health;
mod shutdown;
mod signals;
mod store;
mod tls;
mod webhooks;
mod worker;

pub(crate) use config::Config;
pub(crate) use probe::check_health;
pub(crate) use process::{serve, work};
pub(crate) use signals::on_stop_signal;

pub(crate) use self::tls::client_tls;

/// Whatever ends a process is shown to its user, and nothing more is done with it.
pub(crate) type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

fn block_on(task: impl Future<Output = Result>) -> Result {
    let runtime = tokio::runtime::Runtime::new()?;
    let outcome = runtime.block_on(task);
    // Dropping the runtime would wait for solvers whose answers nobody wants any more.
    runtime.shutdown_background();
    outcome
}

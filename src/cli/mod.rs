//! The command line.

mod health;
mod input;
mod serve;
mod signals;
mod solve;
mod verify;
mod worker;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, Parser, Subcommand};

use crate::config::Config;

/// Whatever ends a command is shown to its user, and nothing more is done with it.
type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// Signs with small matrix discrepancy, and spectrally thin spanning trees.
#[derive(Parser)]
#[command(name = "signwalk", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run the HTTP service and its workers
    Serve(serve::ServeArgs),
    /// Solve the jobs in a service's database, and serve no HTTP
    Worker(worker::WorkerArgs),
    /// Solve one job with no server, and print its result
    Solve(solve::SolveArgs),
    /// Check a result against its job; exit with 0 only if every claim holds
    Verify(verify::VerifyArgs),
    /// Exit with 0 if the service with these settings answers on /healthz
    Health(Settings),
}

/// The flags of every command that reads the service's settings.
#[derive(Args)]
struct Settings {
    /// A TOML file of settings; SIGNWALK_* variables and flags override it
    #[arg(long, value_name = "FILE", env = "SIGNWALK_CONFIG")]
    config: Option<PathBuf>,
    /// The service's address [default: 127.0.0.1:8080]
    #[arg(long, value_name = "HOST:PORT")]
    listen: Option<String>,
}

impl Settings {
    fn load(self) -> Result<Config> {
        let mut config = Config::load(self.config.as_deref())?;
        config.listen = self.listen.unwrap_or(config.listen);
        Ok(config)
    }
}

/// The binary's entry point. It is no part of the library's interface.
pub fn run_command_line() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Serve(args) => block_on(serve::run(args)),
        Command::Worker(args) => block_on(worker::run(args)),
        Command::Solve(args) => block_on(solve::run(args)),
        Command::Verify(args) => verify::run(&args),
        Command::Health(settings) => block_on(health::run(settings)),
    };
    if let Err(error) = outcome {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn block_on(command: impl Future<Output = Result>) -> Result {
    let runtime = tokio::runtime::Runtime::new()?;
    let outcome = runtime.block_on(command);
    // Dropping the runtime would wait for solvers whose answers nobody wants any more.
    runtime.shutdown_background();
    outcome
}

//! The command line.

mod input;
mod serve;
mod solve;
mod verify;
mod watching;
mod worker;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, Parser, Subcommand};

use crate::service::{self, Config, Result};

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
    /// Split a table into parts that each look like the whole
    Split(solve::SplitArgs),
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
        Command::Serve(args) => serve::run(args),
        Command::Worker(args) => worker::run(args),
        Command::Solve(args) => solve::solve(&args),
        Command::Split(args) => solve::split(args),
        Command::Verify(args) => verify::run(&args),
        Command::Health(settings) => settings.load().and_then(|config| service::check_health(&config.listen)),
    };
    if let Err(error) = outcome {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

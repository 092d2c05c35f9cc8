//! The command line.

mod bar;
mod epochs;
mod input;
mod output;
mod remote;
mod saving;
mod searching;
mod serve;
mod solve;
mod summary;
mod verify;
mod verify_graph;
mod watching;
mod wording;
mod worker;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{Args, Parser, Subcommand};
use signwalk_formats::FormatHint;
use signwalk_model::InputError;
use signwalk_solver::SolveError;

use self::input::InFile;
use self::remote::Refusal;
use crate::service::{self, Config, Result};

/// Divides things into parts that look alike, and proves how alike they are.
///
/// It splits a table into balanced groups, folds, or training and test sets; gives signs that balance vectors, matrices
/// or sets; and thins a graph down to a spanning tree or a sparsifier.
#[derive(Parser)]
#[command(
    name = "signwalk",
    version,
    after_help = "Examples:
  signwalk split people.csv --parts 3 --group family -o parts.csv
  signwalk solve roads.csv --layout edges > result.json
  signwalk verify roads.csv --layout edges result.json
  signwalk serve
  signwalk submit people.csv --parts 3 --url https://lab.example/signwalk -o parts.csv
  signwalk jobs list --status running
  signwalk worker --database postgres://lab@db/jobs
  signwalk health"
)]
struct Cli {
    /// For the Python package: an error is one line of JSON, with its code.
    #[arg(long, hide = true)]
    json_errors: bool,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Split a table into parts that each look like the whole
    Split(solve::SplitArgs),
    /// Find signs, a thin spanning tree or a sparsifier, with no server
    Solve(solve::SolveArgs),
    /// Check a result, or a table that split wrote; exit with 0 only if it holds
    Verify(verify::VerifyArgs),
    /// Send a job to a server, and print its id or wait for its answer
    Submit(remote::SubmitArgs),
    /// List, fetch, cancel and delete the jobs on a server
    Jobs(remote::JobsArgs),
    /// Run the HTTP service, its dashboard and its workers
    #[command(after_help = "Example:\n  signwalk serve --listen 127.0.0.1:9000 --workers 2")]
    Serve(serve::ServeArgs),
    /// Solve the jobs in a service's database, and serve no HTTP
    #[command(after_help = "Example:\n  signwalk worker --database postgres://lab@db/jobs")]
    Worker(worker::WorkerArgs),
    /// Exit with 0 if the service with these settings answers on /healthz
    #[command(after_help = "Example:\n  signwalk health --listen 127.0.0.1:9000")]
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
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(error) => {
            let Some(advice) = advice_on_a_bare_file().filter(|_| error.kind() == ErrorKind::InvalidSubcommand) else {
                error.exit()
            };
            eprintln!("error: {advice}");
            return ExitCode::from(2);
        }
    };
    let outcome = match cli.command {
        Command::Serve(args) => serve::run(args),
        Command::Worker(args) => worker::run(args),
        Command::Solve(args) => solve::solve(&args),
        Command::Split(args) => solve::split(args),
        Command::Verify(args) => verify::run(&args),
        Command::Submit(args) => remote::submit(args),
        Command::Jobs(args) => remote::jobs(args),
        Command::Health(settings) => settings.load().and_then(|config| service::check_health(&config.listen)),
    };
    if let Err(error) = outcome {
        match cli.json_errors {
            true => eprintln!("{}", as_json(&*error)),
            // What it names are the fields of a JSON job.
            false if error.is::<InFile>() || error.downcast_ref().is_some_and(Refusal::is_in_file) => {
                eprintln!("error: {error}")
            }
            false => eprintln!("error: {}", wording::with_flags(&error.to_string())),
        }
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

/// For `signwalk people.csv`.
fn advice_on_a_bare_file() -> Option<String> {
    let path = PathBuf::from(std::env::args_os().nth(1)?);
    let file = input::read(path.is_file().then_some(&path)?).ok()?;
    Some(match FormatHint::on(&file.name, &file.bytes) {
        Some(advice) => wording::right_commands(&file.name, advice, wording::LOCAL),
        None => format!("a command comes first:\n  signwalk solve {}", file.name),
    })
}

/// With the fields of the service's errors.
fn as_json(error: &(dyn std::error::Error + 'static)) -> serde_json::Value {
    if let Some(Refusal { code, detail, place, .. }) = error.downcast_ref() {
        return serde_json::json!({"code": code, "detail": detail, "place": place});
    }
    let refusal = match error.downcast_ref::<SolveError>() {
        Some(SolveError::Refused(refusal)) => Some(refusal),
        _ => error.downcast_ref::<InputError>().or_else(|| Some(&error.downcast_ref::<InFile>()?.error)),
    };
    let code = match error.downcast_ref::<SolveError>() {
        Some(SolveError::Numerical(_)) => "numerical",
        Some(SolveError::TooLarge { .. }) => "too_large",
        _ => refusal.map_or("internal", InputError::code),
    };
    let detail = refusal.map_or_else(|| error.to_string(), ToString::to_string);
    serde_json::json!({"code": code, "detail": detail, "place": refusal.and_then(InputError::place)})
}

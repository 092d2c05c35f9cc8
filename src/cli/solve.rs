//! `signwalk solve`.

use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use clap::{Args, ValueEnum};
use indicatif::{ProgressBar, ProgressStyle};

use serde_json::{Map, Value, json};

use super::input::read_job;
use crate::certificate::Solution;
use crate::formats::Job;
use crate::formats::{Reading, answer_csv, balance_of};
use crate::model::Options;
use crate::service::Result;
use crate::service::on_stop_signal;
use crate::solver::Observer;
use crate::solver::Progress;

const REDRAW: Duration = Duration::from_millis(100);
const BAR_STEPS: u64 = 1000;

#[derive(Args)]
pub(super) struct SolveArgs {
    /// The job, as it would be posted to the service, or with --layout your data files; - is stdin
    #[arg(value_name = "JOB.json | FILE", required = true)]
    files: Vec<PathBuf>,
    /// Options in JSON, as in '{"polish": false}'; they override the job's
    #[arg(long, value_name = "JSON")]
    options: Option<String>,
    /// How much work the search may do
    #[arg(long, value_parser = ["fast", "default", "thorough"])]
    effort: Option<String>,
    /// Picks one of the solver's deterministic runs
    #[arg(long)]
    seed: Option<u64>,
    /// Return the best answer found in this time
    #[arg(long, value_name = "SECONDS")]
    time_limit: Option<f64>,
    /// json is the whole result with its certificate; csv is the answer with your names, and the default for a table
    #[arg(long, value_enum)]
    format: Option<Format>,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Json,
    Csv,
}

impl SolveArgs {
    fn options_over(&self, options: &Options) -> Result<Options> {
        let wrong = |error| format!("--options is not a JSON object of options: {error}");
        let given: Map<String, Value> = serde_json::from_str(self.options.as_deref().unwrap_or("{}")).map_err(wrong)?;
        let flags =
            [("effort", json!(self.effort)), ("seed", json!(self.seed)), ("time_limit_s", json!(self.time_limit))];
        let mut merged = json!(options);
        given.into_iter().for_each(|(name, value)| merged[name] = value);
        flags.into_iter().filter(|(_, value)| !value.is_null()).for_each(|(name, value)| merged[name] = value);
        Ok(serde_json::from_value(merged).map_err(wrong)?)
    }
}

pub(super) fn run(args: &SolveArgs) -> Result {
    let mut job = read_job(&args.files, &args.reading)?;
    job.options = args.options_over(&job.options)?;
    let job = Arc::new(job);
    let (sender, events) = mpsc::channel();
    let on_signal = sender.clone();
    on_stop_signal(move || _ = on_signal.send(Event::Signal))?;
    eprintln!("Solving; Ctrl-C returns the best answer so far.");

    // indicatif draws nothing unless stderr is a terminal.
    let style = ProgressStyle::with_template("{elapsed_precise} [{bar:30}] {percent:>3}% {wide_msg}")?;
    let bar = ProgressBar::new(BAR_STEPS).with_style(style.progress_chars("=> "));
    let solution = solve(job.clone(), sender, &events, &bar);
    bar.finish_and_clear();

    let solution = solution?;
    // For a table, most of them only say how its columns were read.
    let word = if job.problem.table.is_some() { "note" } else { "warning" };
    solution.warnings.iter().for_each(|warning| eprintln!("{word}: {warning}"));
    let balance = balance_of(&job.problem, &solution);
    balance.iter().for_each(|table| eprint!("\n{table}"));
    let output = match args.format.or(balance.is_some().then_some(Format::Csv)) {
        Some(Format::Csv) => answer_csv(&job.problem, &solution),
        _ => (serde_json::to_string(&solution)? + "\n").into_bytes(),
    };
    match io::stdout().write_all(&output) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(format!("cannot print the result: {error}"))?,
        _ => Ok(()),
    }
}

enum Event {
    Signal,
    Ended(Box<Result<Solution>>),
}

/// Solves on another thread, while this one draws the progress and waits for signals.
fn solve(job: Arc<Job>, sender: Sender<Event>, events: &Receiver<Event>, bar: &ProgressBar) -> Result<Solution> {
    let watcher = Arc::new(Watcher::default());
    let observer = watcher.clone();
    std::thread::Builder::new().spawn(move || {
        let solve = || Ok(crate::solver::solve(&job.problem, &job.options, &*observer)?);
        let outcome =
            catch_unwind(AssertUnwindSafe(solve)).unwrap_or_else(|_| Err("the solver stopped on a bug".into()));
        let _ = sender.send(Event::Ended(Box::new(outcome)));
    })?;
    loop {
        match events.recv_timeout(REDRAW) {
            Ok(Event::Ended(outcome)) => return *outcome,
            Ok(Event::Signal) if watcher.is_cancelled() => {
                return Err("interrupted twice, so there is no result".into());
            }
            Ok(Event::Signal) => watcher.cancelled.store(true, Ordering::Relaxed),
            Err(_) => watcher.draw(bar),
        }
    }
}

#[derive(Default)]
struct Watcher {
    cancelled: AtomicBool,
    latest: Mutex<Option<Progress>>,
}

impl Watcher {
    fn draw(&self, bar: &ProgressBar) {
        let Some(progress) = *self.latest.lock().unwrap_or_else(PoisonError::into_inner) else { return };
        let phase = if self.is_cancelled() { "Stopping".to_owned() } else { format!("{:?}", progress.phase) };
        let best = progress.best_value.map(|value| format!(", best {}", value as f32)).unwrap_or_default();
        bar.set_position((progress.fraction * BAR_STEPS as f64) as u64);
        bar.set_message(format!("{phase}, epoch {}{best}", progress.epoch));
    }
}

impl Observer for Watcher {
    fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    fn progress(&self, progress: &Progress) {
        *self.latest.lock().unwrap_or_else(PoisonError::into_inner) = Some(*progress);
    }
}

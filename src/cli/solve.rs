//! `signwalk solve`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};

use super::Result;
use super::files::read_job;
use super::signals::StopSignals;
use crate::{Job, Observer, Progress, Solution};

const REDRAW: Duration = Duration::from_millis(100);
const BAR_STEPS: u64 = 1000;

#[derive(Args)]
pub(super) struct SolveArgs {
    /// The job, as it would be posted to the service; - reads it from stdin
    #[arg(value_name = "JOB.json")]
    job: PathBuf,
}

pub(super) async fn run(args: SolveArgs) -> Result {
    let job = read_job(&args.job)?;
    let signals = StopSignals::catch()?;
    eprintln!("Solving; Ctrl-C returns the best answer so far.");

    // indicatif draws nothing unless stderr is a terminal.
    let style = ProgressStyle::with_template("{elapsed_precise} [{bar:30}] {percent:>3}% {wide_msg}")?;
    let bar = ProgressBar::new(BAR_STEPS).with_style(style.progress_chars("=> "));
    let solution = solve(job, signals, &bar).await;
    bar.finish_and_clear();

    let solution = solution?;
    solution.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    match writeln!(io::stdout(), "{}", serde_json::to_string(&solution)?) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(format!("cannot print the result: {error}"))?,
        _ => Ok(()),
    }
}

async fn solve(job: Job, mut signals: StopSignals, bar: &ProgressBar) -> Result<Solution> {
    let watcher = Arc::new(Watcher::default());
    let observer = watcher.clone();
    let mut solver = tokio::task::spawn_blocking(move || crate::solve(&job.problem, &job.options, &*observer));
    loop {
        tokio::select! {
            solution = &mut solver => return Ok(solution??),
            () = tokio::time::sleep(REDRAW) => watcher.draw(bar),
            () = signals.next() => {
                if watcher.cancelled.swap(true, Ordering::Relaxed) {
                    return Err("interrupted twice, so there is no result".into());
                }
            }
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

//! Solving in the foreground, with a progress bar and Ctrl-C.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use indicatif::ProgressBar;
use signwalk_certificate::Solution;
use signwalk_solver::{Epoch, Job, Observer, Progress};

use super::bar::{new_bar, show_progress};
use crate::service::{Result, on_stop_signal};

const REDRAW: Duration = Duration::from_millis(100);

/// Returns the result, and the epochs of the walk that led to it.
pub(super) fn solve_watched(job: Arc<Job>) -> Result<(Solution, Vec<Epoch>)> {
    let (sender, events) = mpsc::channel();
    let on_signal = sender.clone();
    on_stop_signal(move || _ = on_signal.send(Event::Signal))?;
    eprintln!("Solving; Ctrl-C returns the best answer so far.");

    let bar = new_bar()?;
    let watcher = Arc::new(Watcher::default());
    let solution = solve(job, &watcher, sender, &events, &bar);
    bar.finish_and_clear();
    let epochs = std::mem::take(&mut *watcher.epochs.lock().unwrap_or_else(PoisonError::into_inner));
    Ok((solution?, epochs))
}

enum Event {
    Signal,
    Ended(Box<Result<Solution>>),
}

/// Solves on another thread, while this one draws the progress and waits for signals.
fn solve(
    job: Arc<Job>,
    watcher: &Arc<Watcher>,
    sender: Sender<Event>,
    events: &Receiver<Event>,
    bar: &ProgressBar,
) -> Result<Solution> {
    let observer = watcher.clone();
    std::thread::Builder::new().spawn(move || {
        let solve = || Ok(signwalk_solver::solve(&job.problem, &job.options, &*observer)?);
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
    epochs: Mutex<Vec<Epoch>>,
}

impl Watcher {
    fn draw(&self, bar: &ProgressBar) {
        let Some(progress) = *self.latest.lock().unwrap_or_else(PoisonError::into_inner) else { return };
        show_progress(bar, &progress, self.is_cancelled());
    }
}

impl Observer for Watcher {
    fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    fn progress(&self, progress: &Progress) {
        *self.latest.lock().unwrap_or_else(PoisonError::into_inner) = Some(*progress);
    }

    fn epoch(&self, epoch: &Epoch) {
        self.epochs.lock().unwrap_or_else(PoisonError::into_inner).push(epoch.clone());
    }
}

//! The progress bar.

use indicatif::{ProgressBar, ProgressStyle};
use signwalk_solver::Progress;

use crate::service::Result;

const STEPS: u64 = 1000;

/// A bar on stderr, which draws nothing unless that is a terminal.
pub(super) fn new_bar() -> Result<ProgressBar> {
    let style = ProgressStyle::with_template("{elapsed_precise} [{bar:30}] {percent:>3}% {wide_msg}")?;
    Ok(ProgressBar::new(STEPS).with_style(style.progress_chars("=> ")))
}

pub(super) fn show_progress(bar: &ProgressBar, progress: &Progress, is_stopping: bool) {
    let phase = if is_stopping { "Stopping".to_owned() } else { format!("{:?}", progress.phase) };
    let best = progress.best_value.map(|value| format!(", best {}", value as f32)).unwrap_or_default();
    bar.set_position((progress.fraction.clamp(0.0, 1.0) * STEPS as f64) as u64);
    bar.set_message(format!("{phase}, epoch {}{best}", progress.epoch));
}

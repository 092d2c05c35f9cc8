//! What the command says of an answer, beside writing it.

use signwalk_certificate::{Answer, Profile, Solution, StoppedBy};

use super::output::Format;
use super::wording::remark_line;

/// The lines for stderr: the remarks, what cut the search short, and the balance or the summary. `cancel` is what to
/// call a cancel, such as "an interrupt".
pub(super) fn account(
    solution: &Solution,
    measure: &str,
    balance: Option<String>,
    format: Format,
    cancel: &str,
) -> String {
    let mut text: String = solution.remarks_or_warnings().iter().map(remark_line).collect();
    if let Some(cause) = solution.stopped_by {
        let cause = if cause == StoppedBy::Cancel { cancel } else { "the time limit" };
        text += &format!("warning: {cause} cut the search short; this is the best answer that it had found\n");
    }
    match balance {
        Some(balance) => text + "\n" + &balance,
        None if format != Format::Json || solution.pinned.is_some() => text + &summary(measure, solution),
        None => text,
    }
}

/// The value and a tree's profile. Where a few edges pin the thinness, the profile says more, and so comes first.
fn summary(measure: &str, solution: &Solution) -> String {
    let value = match solution.value_is_upper_bound {
        // In full, since rounding could take it under what was proved.
        true => format!("at most {:?}, which is only an upper bound", solution.value()),
        false => (solution.value() as f32).to_string(),
    };
    let value = format!("note: the {measure} is {value}\n");
    let profile = match (solution.answer(), &solution.profile) {
        (Some(Answer::Tree(tree)), Some(profile)) => table(profile, tree.len()),
        _ => String::new(),
    };
    match &solution.pinned {
        Some(pinned) => format!("{profile}note: {}\n{value}", pinned.note),
        None => value + &profile,
    }
}

/// Empty if every level holds either none of the tree's `edges` or all of them.
fn table(profile: &Profile, edges: usize) -> String {
    if profile.levels.iter().all(|level| level.edges == 0 || level.edges == edges) {
        return String::new();
    }
    let mut table = format!("note: the profile of the tree's {edges} edges, as an estimate:\n");
    table += "  leverage up to    edges  thinness\n";
    for level in profile.levels.iter().filter(|level| level.edges > 0) {
        table += &format!("  {:>14} {:>8} {:>9.3}\n", level.leverage, level.edges, level.thinness);
    }
    table
}

//! What the command says of an answer, beside writing it.

use signwalk_certificate::{Answer, Profile, Solution};
use signwalk_model::Problem;

/// The value and a tree's profile. Where a few edges pin the thinness, the profile says more, and so comes first.
pub(super) fn summary(problem: &Problem, solution: &Solution) -> String {
    let value = match solution.value_is_upper_bound {
        // In full, since rounding could take it under what was proved.
        true => format!("at most {:?}, which is only an upper bound", solution.value()),
        false => (solution.value() as f32).to_string(),
    };
    let value = format!("note: the {} is {value}\n", problem.question.measure());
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

//! What the command says of an answer, beside writing it.

use signwalk_certificate::{Answer, Profile, Solution, StoppedBy};
use signwalk_model::counted;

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
    let kept = solution.kept.as_ref().map(|kept| format!(", with {} kept", kept.len())).unwrap_or_default();
    let value = format!("note: the {measure} is {value}{kept}\n");
    if let Some(degrees) = solution.degree_deviation {
        return of_edge_split(solution, degrees) + &value;
    }
    let profile = match (solution.answer(), &solution.profile) {
        (Some(Answer::Tree(tree)), Some(profile)) => table(profile, tree.len()),
        _ => String::new(),
    };
    match &solution.pinned {
        Some(pinned) => format!("{profile}note: {}\n{value}", pinned.note),
        None => value + &profile,
    }
}

/// The sizes, the components and the profile. The deviation comes last, as a leaf is enough to pin it.
fn of_edge_split(solution: &Solution, degree_deviation: f64) -> String {
    let sizes = solution.sizes.as_deref().unwrap_or_default();
    let name = |part: usize| solution.part_names.as_ref().and_then(|names| names.get(part).cloned());
    let name = |part: usize| name(part).unwrap_or_else(|| format!("part {part}"));
    let (heading, components) = match &solution.components_without_part {
        Some(components) => ("components without it", &components[..]),
        None => ("components", solution.components_by_part.as_deref().unwrap_or_default()),
    };
    let mut text = format!(
        "note: the graph has {}, and its parts:\n",
        counted(solution.components.unwrap_or(1), "component", "components")
    );
    text += &format!("  {:>14} {:>8}  {heading}\n", "", "edges");
    for (part, (size, components)) in sizes.iter().zip(components).enumerate() {
        text += &format!("  {:>14} {size:>8}  {components:>width$}\n", name(part), width = heading.len());
    }
    text +=
        &format!("note: at every vertex, each part has its share of the edges to within {}\n", degree_deviation as f32);
    let levels = solution.deviation_profile.iter().flat_map(|profile| &profile.levels);
    let rows = levels.map(|level| (level, level.sizes.iter().sum::<usize>())).filter(|&(_, edges)| edges > 0);
    let rows: String =
        rows.map(|(level, edges)| format!("  {:>14} {edges:>8} {:>10.3}\n", level.leverage, level.deviation)).collect();
    if !rows.is_empty() {
        text += &format!("note: the profile, as an estimate:\n  leverage up to    edges  deviation\n{rows}");
    }
    if solution.certificate.witness.place().is_some() {
        text += &format!(
            "note: a bridge holds the deviation of every split at {} or more\n",
            solution.certificate.lower_bound as f32
        );
    }
    text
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

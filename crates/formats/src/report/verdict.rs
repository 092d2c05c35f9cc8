//! The report's opening section, which says in words how well balanced the split is.

use maud::{Markup, html};
use signwalk_certificate::{Balance, ColumnBalance, StoppedBy};
use signwalk_model::{MISSING, Split, excerpt};
use signwalk_solver::Chance;

/// Joins names as in "a, b and 3 more", with at most `most` entries.
fn listed(names: impl Iterator<Item = String>, most: usize) -> String {
    let mut names: Vec<String> = names.collect();
    if names.len() > most {
        let more = names.drain(most - 1..).count();
        names.push(format!("{more} more"));
    }
    match names.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => names.concat(),
    }
}

pub(super) fn section(
    balance: &Balance,
    chances: &[Chance],
    split: &Split,
    sizes: &[usize],
    stopped_by: Option<StoppedBy>,
    remarks: Markup,
) -> Markup {
    let columns: Vec<(&ColumnBalance, &Chance)> =
        balance.columns.iter().zip(chances).filter(|(column, _)| column.weight > 0.0).collect();
    let name = |(column, _): &(&ColumnBalance, &Chance)| excerpt(&column.name, 40);
    let uneven: Vec<String> = columns.iter().filter(|(column, _)| column.is_uneven()).map(name).collect();
    let lacks = |column: &ColumnBalance| {
        column.categories.iter().any(|counts| counts.name != MISSING && counts.count_by_part.contains(&0))
    };
    let (class, headline) = match uneven.len() {
        0 if columns.iter().any(|(column, _)| lacks(column)) => {
            ("even", "The parts are balanced, but some lack a category".to_owned())
        }
        0 => ("even", "The parts are balanced in every column".to_owned()),
        count if 2 * count <= columns.len() => {
            ("uneven", format!("The parts are balanced, except in {}", listed(uneven.into_iter(), 4)))
        }
        _ => ("uneven", format!("The parts are uneven in {}", listed(uneven.into_iter(), 4))),
    };

    let rows: usize = sizes.iter().sum();
    let mut text = match &split.part_names {
        Some(names) => format!(
            "{rows} rows: {}",
            listed(sizes.iter().zip(names).map(|(size, name)| format!("{size} in {name}")), 8)
        ),
        None if sizes.iter().all(|&size| size == sizes[0]) => {
            format!("{rows} rows in {} parts of {}", sizes.len(), sizes[0])
        }
        None => format!("{rows} rows in parts of {}", listed(sizes.iter().map(usize::to_string), 8)),
    };
    if split.has_groups() {
        text += &format!(", with each {} kept together", split.grouped_by.as_deref().unwrap_or("group"));
    }
    text += ".";
    if let Some(strata) = &balance.strata {
        let (columns, off) = (strata.columns.join(" × "), strata.count_deviation);
        let within = if off <= 1.0 { "one row".to_owned() } else { format!("{off:.1} rows") };
        text += &format!(" Every stratum of {columns} is within {within} of its share.");
    }
    let ahead = columns.iter().filter(|(column, chance)| column.smd < chance.median - 1e-9).count();
    let how_many = match (ahead, columns.len()) {
        (0, _) => "no column".to_owned(),
        (ahead, all) if ahead == all => "every column".to_owned(),
        (ahead, all) => format!("{ahead} of {all} columns"),
    };
    text += &format!(" It is more even than a typical random split in {how_many}.");
    if stopped_by.is_some() {
        text += " The search was cut short, so a better split may be at hand.";
    }
    html! { section class={ "verdict " (class) } { h2 { (headline) } p { (text) } (remarks) } }
}

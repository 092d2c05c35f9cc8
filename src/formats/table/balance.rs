//! A split's balance, as the first table of a trial report gives it.

use super::{MISSING, moments};
use crate::model::{ItemTable, excerpt};

const MOST_CATEGORIES_SHOWN: usize = 25;

/// Plain text: for each variable its mean and deviation, or its counts, in all and by part.
pub(crate) fn balance_table(table: &ItemTable, assignment: &[usize], parts: usize) -> String {
    // The whole table, then each part.
    let mut members = vec![Vec::new(); parts + 1];
    assignment
        .iter()
        .enumerate()
        .for_each(|(item, &part)| [0, part + 1].into_iter().for_each(|set| members[set].push(item)));
    let line = |name: &str, cells: Vec<String>, last: String| {
        [vec![excerpt(&name.replace(char::is_control, " "), 40)], cells, vec![last]].concat()
    };
    let counts = |name: &str, is_in: &dyn Fn(usize) -> bool| {
        let counts =
            members.iter().map(|items| (items.iter().filter(|&&item| is_in(item)).count(), items.len().max(1) as f64));
        let moments: Vec<(f64, f64)> =
            counts.clone().map(|(count, size)| count as f64 / size).map(|p| (p, (p * (1.0 - p)).sqrt())).collect();
        let cells = counts.map(|(count, size)| format!("{count} ({:.1}%)", 100.0 * count as f64 / size));
        line(&format!("  {name}"), cells.collect(), largest_difference(&moments[1..]))
    };

    let headings = ["all".to_owned()].into_iter().chain((0..parts).map(|part| format!("part {part}")));
    let mut lines = vec![line("", headings.collect(), "SMD".into())];
    lines.push(line("items", members.iter().map(|items| items.len().to_string()).collect(), String::new()));
    for &column in &table.numeric {
        let numbers = table.numbers(column);
        let moments: Vec<(f64, f64)> =
            members.iter().map(|items| moments(items.iter().filter_map(|&item| numbers[item]))).collect();
        let digits = (2.0 - moments[0].1.log10().floor()).clamp(0.0, 12.0) as usize;
        let cells = moments.iter().map(|(mean, deviation)| format!("{mean:.digits$} ({deviation:.digits$})"));
        lines.push(line(
            &format!("{}, mean (SD)", table.header[column]),
            cells.collect(),
            largest_difference(&moments[1..]),
        ));
        lines.extend(numbers.contains(&None).then(|| counts(MISSING, &|item| numbers[item].is_none())));
    }
    for &column in &table.categorical {
        let (names, ranks) = table.categories(column);
        lines.push(line(&format!("{}, count (%)", table.header[column]), Vec::new(), String::new()));
        lines.extend(
            names
                .iter()
                .take(MOST_CATEGORIES_SHOWN)
                .enumerate()
                .map(|(rank, name)| counts(name, &|item| ranks[item] == rank)),
        );
        lines.extend(
            (names.len() > MOST_CATEGORIES_SHOWN)
                .then(|| counts("(all others)", &|item| ranks[item] >= MOST_CATEGORIES_SHOWN)),
        );
    }
    aligned(&lines)
        + "SMD is the largest standardised mean difference between two parts. Under 0.1 is usually called balanced.\n"
}

/// The difference of two means over the root of the mean of the two variances, for the worst two parts.
fn largest_difference(moments: &[(f64, f64)]) -> String {
    let difference = |a: &(f64, f64), b: &(f64, f64)| (a.0 - b.0).abs() / (0.5 * (a.1 * a.1 + b.1 * b.1)).sqrt();
    format!("{:.3}", moments.iter().flat_map(|a| moments.iter().map(move |b| difference(a, b))).fold(0.0, f64::max))
}

fn aligned(lines: &[Vec<String>]) -> String {
    let width = |column: usize| {
        lines.iter().filter_map(|line| line.get(column)).map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..lines[0].len()).map(width).collect();
    let text = |line: &Vec<String>| {
        let rest = line.iter().zip(&widths).skip(1).map(|(cell, width)| format!("  {cell:>width$}"));
        let text: String = [format!("{:<1$}", line[0], widths[0])].into_iter().chain(rest).collect();
        text.trim_end().to_owned() + "\n"
    };
    lines.iter().map(text).collect()
}

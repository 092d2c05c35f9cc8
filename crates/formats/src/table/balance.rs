//! Formats a split's balance like the table of baseline characteristics ("Table 1") in a trial report.

use signwalk_certificate::{Balance, ColumnBalance, Counts, Reading};
use signwalk_model::{DATE, Split, excerpt};

use crate::text::dates;

/// The most categories of a column that get a line each. The rest share one line.
const MAX_CATEGORIES_SHOWN: usize = 25;

/// The balance as plain text in aligned columns.
pub(crate) fn balance_text(balance: &Balance, split: &Split, sizes: &[usize]) -> String {
    let mut text = aligned(&balance_lines(balance, split, sizes));
    if let Some(strata) = &balance.strata {
        let (count, columns) = (strata.count, strata.columns.join(" × "));
        text += &format!(
            "Each of the {count} strata of {columns} is within {:.1} rows of its shares.\n",
            strata.count_deviation
        );
    }
    text + Balance::SMD + "\n"
}

/// The balance as rows of cells: the headings, then each column's mean and standard deviation, or its counts, overall
/// and by part. The lines of categories are indented.
pub(crate) fn balance_lines(balance: &Balance, split: &Split, sizes: &[usize]) -> Vec<Vec<String>> {
    let heading = |part: usize| split.part_heading(part);
    let sizes: Vec<usize> = [sizes.iter().sum()].iter().chain(sizes).copied().collect();
    let mut lines = vec![
        line("", ["all".to_owned()].into_iter().chain((0..split.parts()).map(heading)), "SMD".into()),
        line("items", sizes.iter().map(usize::to_string), String::new()),
    ];
    if let Some(size_by) = &balance.size_by {
        let whole: f64 = size_by.total_by_part.iter().sum();
        let digits = digits_for(whole / 1e3);
        let cell = |total: &f64| format!("{total:.digits$} ({:.1}%)", 100.0 * total / whole);
        let cells = [whole].iter().chain(&size_by.total_by_part).map(cell).collect::<Vec<_>>();
        lines.push(line(&format!("{}, total (%)", size_by.column), cells, String::new()));
    }
    for is_numeric in [true, false] {
        let columns = balance.columns.iter().filter(|column| column.numbers.is_some() == is_numeric);
        lines.extend(columns.flat_map(|column| lines_of(column, &sizes)));
    }
    lines
}

fn line(name: &str, cells: impl IntoIterator<Item = String>, last: String) -> Vec<String> {
    [excerpt(&name.replace(char::is_control, " "), 40)].into_iter().chain(cells).chain([last]).collect()
}

/// How many decimals show a number of this size to three significant digits.
fn digits_for(size: f64) -> usize {
    if size > 0.0 { (2.0 - size.log10().floor()).clamp(0.0, 12.0) as usize } else { 0 }
}

/// `sizes` are those of the whole table, and then of each part.
fn lines_of(column: &ColumnBalance, sizes: &[usize]) -> Vec<Vec<String>> {
    let mut lines = vec![match &column.numbers {
        Some(figures) => {
            let digits = digits_for(figures.sd);
            let by_part = figures.mean_by_part.iter().zip(&figures.sd_by_part).map(|(mean, sd)| mean.zip(*sd));
            let is_date = column.unit.as_deref() == Some(DATE);
            let cell = |moments: Option<(f64, f64)>| {
                let Some((mean, sd)) = moments else { return "none".into() };
                let mean =
                    dates::of_days(mean).filter(|_| is_date).map_or(format!("{mean:.digits$}"), |day| day.to_string());
                format!("{mean} ({sd:.digits$})")
            };
            let name = match &column.unit {
                _ if is_date => format!("{}, mean (SD in days)", column.name),
                Some(unit) => format!("{} in {unit}, mean (SD)", column.name),
                None => format!("{}, mean (SD)", column.name),
            };
            let cells = [Some((figures.mean, figures.sd))].into_iter().chain(by_part).map(cell);
            line(&name, cells, format!("{:.3}", column.smd))
        }
        None => line(&format!("{}, count (%)", column.name), vec![String::new(); sizes.len()], String::new()),
    }];
    let counts_line = |name: &str, categories: &[Counts], smd: f64| {
        let in_part = |part: usize| categories.iter().map(|counts| counts.count_by_part[part]).sum::<usize>();
        let counts =
            [categories.iter().map(|counts| counts.count).sum()].into_iter().chain((0..sizes.len() - 1).map(in_part));
        let cell =
            |(count, &size): (usize, &usize)| format!("{count} ({:.1}%)", 100.0 * count as f64 / size.max(1) as f64);
        line(&format!("  {name}"), counts.zip(sizes).map(cell), format!("{smd:.3}"))
    };
    let (shown, rest) = column.categories.split_at(column.categories.len().min(MAX_CATEGORIES_SHOWN));
    lines.extend(shown.chunks(1).map(|one| counts_line(&one[0].name, one, one[0].smd)));
    if !rest.is_empty() {
        let name = if column.reading == Reading::Tags { "(all other tags)" } else { "(all others)" };
        lines.push(counts_line(name, rest, rest.iter().map(|counts| counts.smd).fold(0.0, f64::max)));
    }
    lines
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

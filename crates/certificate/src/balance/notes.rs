//! What is uneven in a balance, and why.

use signwalk_model::{Column, MISSING, Split, counted, excerpt};

use super::figures::{Balance, ColumnBalance, Counts, Reading};

/// Notes are repeated with the result, so they must stay few.
const MOST_CATEGORIES: usize = 3;
const MOST_COLUMNS: usize = 8;
/// A part with fewer rows or groups than this has too few to even out everything at once.
const FEW: usize = 30;

struct Circumstances<'a> {
    split: &'a Split,
    sizes: Vec<usize>,
    /// The fewest groups in a part, or with no groups the fewest rows.
    fewest_units: usize,
    columns: usize,
}

impl Balance {
    /// `columns` and `assignment` are those that it was measured on.
    pub fn notes(&self, columns: &[Column], split: &Split, assignment: &[usize]) -> Vec<String> {
        let mut part_of_unit = vec![0; split.fixed.len()];
        for (&unit, &part) in split.units.iter().zip(assignment) {
            part_of_unit[unit] = part;
        }
        let counted_columns = || self.columns.iter().zip(columns).filter(|(balance, _)| balance.weight > 0.0);
        let facts = Circumstances {
            split,
            sizes: split.sizes(assignment),
            fewest_units: split.sizes(&part_of_unit).into_iter().min().unwrap_or(0),
            columns: counted_columns().count(),
        };
        let mut notes = Vec::new();
        if let Some(strata) = self.strata.as_ref().filter(|strata| strata.count_deviation >= 1.0 + 1e-9) {
            let why = if split.has_groups() {
                facts.whole_groups()
            } else {
                "the sizes or fixed rows allow no better".into()
            };
            notes.push(format!("a stratum is {:.1} rows from its share: {why}", strata.count_deviation));
        }
        let absences = counted_columns().map(|(balance, _)| facts.absences(balance)).filter(|notes| !notes.is_empty());
        notes.extend(at_most(absences.collect(), "lack a category in some part"));
        let uneven = counted_columns().filter_map(|(balance, column)| Some(vec![facts.unevenness(balance, column)?]));
        notes.extend(at_most(uneven.collect(), "are uneven"));
        notes
    }
}

fn at_most(by_column: Vec<Vec<String>>, fault: &str) -> Vec<String> {
    let rest = by_column.len().saturating_sub(MOST_COLUMNS);
    let rest = (rest > 0).then(|| format!("other columns {fault} too, {rest} in all; the balance has their figures"));
    by_column.into_iter().take(MOST_COLUMNS).flatten().chain(rest).collect()
}

impl Circumstances<'_> {
    /// Such as "3 rows" or "3 groups by patient".
    fn units(&self, count: usize) -> String {
        match &self.split.grouped_by {
            _ if !self.split.has_groups() => counted(count, "row", "rows"),
            Some(column) => format!("{} by {column}", counted(count, "group", "groups")),
            None => counted(count, "group", "groups"),
        }
    }

    fn whole_groups(&self) -> String {
        format!("groups stay whole, and a part has as few as {}", self.units(self.fewest_units))
    }

    fn absences(&self, column: &ColumnBalance) -> Vec<String> {
        let name = excerpt(&column.name, 60);
        let mut absent: Vec<&Counts> = column
            .categories
            .iter()
            .filter(|counts| counts.name != MISSING && counts.count_by_part.contains(&0))
            .collect();
        // Those that could have reached every part are the news.
        absent.sort_by_key(|counts| counts.groups < self.split.parts());
        let note = |counts: &&Counts| {
            let reached = counts.count_by_part.iter().filter(|&&count| count > 0).count();
            let why = self.why_absent(column, counts);
            format!("{name} {:?} is in only {reached} of the parts: {why}", excerpt(&counts.name, 60))
        };
        let mut notes: Vec<String> = absent.iter().take(MOST_CATEGORIES).map(note).collect();
        if absent.len() > MOST_CATEGORIES {
            let rest = counted(absent.len() - MOST_CATEGORIES, "more category", "more categories");
            notes.push(format!("{name} has {rest} that some part lacks; the balance has their counts"));
        }
        notes
    }

    fn why_absent(&self, column: &ColumnBalance, counts: &Counts) -> String {
        let parts = self.split.parts();
        let smallest =
            (0..parts).filter(|&part| counts.count_by_part[part] == 0).map(|part| self.sizes[part]).min().unwrap_or(0);
        let shareable = column.categories.iter().filter(|other| other.groups >= parts).count();
        if counts.groups < parts {
            let verb = if counts.groups == 1 { "has" } else { "have" };
            format!("{} {verb} it, and there are {parts} parts", self.units(counts.groups))
        } else if column.reading == Reading::Categories && shareable > smallest {
            format!("a part has {} for {shareable} categories", counted(smallest, "row", "rows"))
        } else if self.split.strata.is_some() && !self.split.has_groups() {
            "the strata come first, and no way was found to keep to both".into()
        } else {
            format!(
                "{} have it, but no way was found to give each part one within the sizes",
                self.units(counts.groups)
            )
        }
    }

    fn unevenness(&self, balance: &ColumnBalance, column: &Column) -> Option<String> {
        if !balance.is_uneven() {
            return None;
        }
        let smallest = self.sizes.iter().copied().min().unwrap_or(0);
        let furthest = balance.numbers.as_ref().zip(column.numbers()).map(|(figures, numbers)| {
            numbers.iter().map(|number| (number - figures.mean).abs() / figures.sd).fold(0.0, f64::max)
        });
        let is_forced = |counts: &Counts| {
            let expected = (counts.count * smallest) as f64 / self.split.units.len() as f64;
            expected < 1.0 && !counts.count_by_part.contains(&0)
        };
        let why = match furthest {
            Some(far) if far > 3.5 && far > Balance::UNEVEN * smallest as f64 => {
                format!("one row is {far:.1} SD from the mean")
            }
            _ if self.split.has_groups() => self.whole_groups(),
            None if balance.categories.iter().any(is_forced) => {
                "its rare categories were given a row in every part".into()
            }
            _ if self.fewest_units < FEW => format!("a part has only {}", self.units(self.fewest_units)),
            _ => "it was the best that was found for all columns together".into(),
        };
        let advice = if self.columns > 1 { ". A greater weight gives it more say" } else { "" };
        Some(format!("{} is uneven, with an SMD of {:.2}: {why}{advice}", excerpt(&balance.name, 60), balance.smd))
    }
}

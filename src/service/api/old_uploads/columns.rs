//! Whether the columns of a stored table have the roles that an upload's fields give them.

use std::collections::{BTreeSet, HashMap, HashSet};

use serde_json::{Value, json};
use signwalk_formats::Reading;
use unicode_normalization::UnicodeNormalization;

use super::stored::{Column, TableProblem};

/// The most columns that those releases' remarks listed for one purpose.
const MAX_REMARKED: usize = 96;

pub(super) fn have_their_roles(problem: &TableProblem, reading: &Reading) -> bool {
    let stored = Stored { problem, names: distinct(&problem.table.header) };
    Roles::of(reading, &problem.table.header).is_some_and(|roles| {
        stored.has_groups(&roles) && stored.has_strata(&roles) && stored.has_chosen(&roles) && stored.has_kinds(&roles)
    })
}

/// What an upload's fields say about the columns, by their indices.
struct Roles {
    groups: BTreeSet<usize>,
    /// Those that are to be balanced if they can be.
    chosen: BTreeSet<usize>,
    categorical: BTreeSet<usize>,
    tags: BTreeSet<usize>,
    strata: Vec<usize>,
    size_by: Vec<usize>,
    weights: HashMap<usize, f64>,
}

impl Roles {
    /// `None` if a field names no column.
    fn of(reading: &Reading, header: &[String]) -> Option<Self> {
        let named = |choices: &[String]| places(choices.iter().map(String::as_str), header);
        let mut groups = BTreeSet::new();
        for choice in &reading.group {
            // A name may hold a comma itself.
            groups.extend(places(choice.split(|letter| letter == ',' && !header.contains(choice)), header)?);
        }
        let mut weights = HashMap::new();
        for weight in &reading.weigh {
            weights.extend(named(weight.name.as_slice())?.into_iter().map(|column| (column, weight.number)));
        }
        let listed = if reading.columns.is_empty() { (0..header.len()).collect() } else { named(&reading.columns)? };
        Some(Self {
            chosen: listed.into_iter().filter(|column| !groups.contains(column)).collect(),
            groups,
            categorical: named(&reading.categorical)?.into_iter().collect(),
            tags: named(&reading.tags)?.into_iter().collect(),
            strata: named(&reading.stratify)?,
            size_by: named(reading.size_by.as_slice())?,
            weights,
        })
    }
}

struct Stored<'a> {
    problem: &'a TableProblem,
    /// As the second release named the columns.
    names: Vec<String>,
}

impl Stored<'_> {
    fn has_groups(&self, roles: &Roles) -> bool {
        match self.problem.is_of_first_release() {
            true => {
                let header = &self.problem.table.header;
                let names = |columns: &BTreeSet<usize>| columns.iter().map(|&at| &header[at]).collect::<HashSet<_>>();
                names(&self.remarked("kept together by")) == names(&roles.groups)
            }
            false => roles.groups == self.problem.table.groups.iter().copied().collect(),
        }
    }

    fn has_strata(&self, roles: &Roles) -> bool {
        let names = |columns: &[usize]| columns.iter().map(|&column| json!(self.names[column])).collect::<Vec<_>>();
        let stored = |field: &str| self.problem.split.get(field);
        (roles.strata.is_empty() || stored("stratify") == Some(&Value::Array(names(&roles.strata))))
            && (roles.size_by.is_empty() || names(&roles.size_by).iter().eq(stored("size_by")))
    }

    /// Every chosen column was either balanced with its weight, or left out with a remark; and no other was.
    fn has_chosen(&self, roles: &Roles) -> bool {
        let (table, left_out) = (&self.problem.table, self.remarked("not balanced"));
        let typed = self.typed();
        let mut used: BTreeSet<usize> = table.numeric.iter().chain(&table.categorical).copied().collect();
        used.extend(typed.keys());
        let is_needed = |column: &usize| roles.strata.contains(column) || roles.size_by.contains(column);
        let has_weight = |column: &usize| {
            let unchosen = (!roles.chosen.contains(column)).then_some(0.0);
            let asked = roles.weights.get(column).copied().or(unchosen);
            asked.unwrap_or(1.0) == typed.get(column).and_then(|column| column.weight).unwrap_or(1.0)
        };
        let is_explained =
            |column: &usize| used.contains(column) || left_out.contains(column) || left_out.len() >= MAX_REMARKED;
        // Of columns with one name, a remark does not say which it means.
        let chosen_names: HashSet<&String> = roles.chosen.iter().map(|&column| &table.header[column]).collect();
        used.iter().all(|column| (roles.chosen.contains(column) || is_needed(column)) && has_weight(column))
            && roles.chosen.iter().all(is_explained)
            && left_out.iter().all(|&column| chosen_names.contains(&table.header[column]))
    }

    fn has_kinds(&self, roles: &Roles) -> bool {
        let (table, typed) = (&self.problem.table, self.typed());
        let is_tagged = |column: &usize| typed.get(column).is_some_and(|column| column.tags.is_some());
        let is_asked = |column: &usize| roles.categorical.contains(column) || roles.strata.contains(column);
        let categorical: BTreeSet<usize> = table.categorical.iter().copied().collect();
        roles.categorical.intersection(&roles.chosen).all(|column| categorical.contains(column))
            && roles.tags.intersection(&roles.chosen).all(is_tagged)
            && categorical.iter().all(|&column| is_asked(&column) || !self.holds_plain_numbers(column))
    }

    /// Neither release took such a column for categories unasked.
    fn holds_plain_numbers(&self, column: usize) -> bool {
        let table = &self.problem.table;
        let is_plain = |cell: &&str| cell.parse::<u32>().is_ok_and(|number| number.to_string() == *cell);
        let cells = || table.rows.rows().filter_map(|mut cells| cells.nth(column));
        let may_be_id = table.header.get(column).is_none_or(|name| name.to_lowercase().contains("id"));
        !may_be_id && cells().all(|cell| is_plain(&cell)) && cells().collect::<HashSet<_>>().len() > 1
    }

    /// The typed columns of the second release's job, by their indices.
    fn typed(&self) -> HashMap<usize, &Column> {
        let places: HashMap<&String, usize> = self.names.iter().zip(0..).collect();
        self.problem.columns.iter().flatten().filter_map(|column| Some((*places.get(&column.name)?, column))).collect()
    }

    /// The columns in remarks such as `not balanced: id (different in every row), site (the same in every row)`.
    fn remarked(&self, purpose: &str) -> BTreeSet<usize> {
        let lists = self.problem.remarks.iter().filter_map(|remark| remark.strip_prefix(purpose)?.strip_prefix(": "));
        let list = lists.flat_map(|list| [", ", list]).chain([", "]).collect::<String>();
        let names = if self.problem.is_of_first_release() { &self.problem.table.header } else { &self.names };
        let is_listed = |name: &String| {
            let start = format!(", {name}");
            let mut rests = list.match_indices(&start).map(|(at, _)| &list[at + start.len()..]);
            rests.any(|rest| rest.starts_with(", ") || rest.strip_prefix(" (").is_some_and(is_reason))
        };
        (0..names.len()).filter(|&column| is_listed(&names[column])).collect()
    }
}

/// Whether the text after a bracket is what a remark said of a column, and not the rest of a longer name.
fn is_reason(text: &str) -> bool {
    let reasons =
        ["the same in", "different in", "hardly ever", "money, dates", "figures that", "its dates", "empty; "];
    reasons.iter().any(|reason| text.starts_with(reason))
        || text.trim_start_matches(|letter: char| letter.is_ascii_digit()).starts_with(" missing)")
}

/// The header, with a column's number for a name that is empty, or after one that is taken.
fn distinct(header: &[String]) -> Vec<String> {
    let (mut names, mut taken) = (Vec::new(), HashSet::new());
    for (heading, number) in header.iter().zip(1..) {
        let mut name = if heading.is_empty() { format!("column {number}") } else { heading.clone() };
        while !taken.insert(name.clone()) {
            name += &format!(" (column {number})");
        }
        names.push(name);
    }
    names
}

/// The columns that names, numbers from 1 and ranges stood for, in their order and each once.
fn places<'a>(choices: impl Iterator<Item = &'a str>, header: &[String]) -> Option<Vec<usize>> {
    let one = |text: &str| {
        let number = || text.strip_prefix('#').unwrap_or(text).parse::<usize>().ok()?.checked_sub(1);
        header.iter().position(|name| name == text).or_else(number).filter(|&column| column < header.len())
    };
    let loosely =
        |name: &str| name.nfc().collect::<String>().to_lowercase().replace([' ', '_', '-', '.', '#', '\n'], "");
    let (mut columns, mut seen) = (Vec::new(), HashSet::new());
    for choice in choices.map(str::trim) {
        let range = || {
            let (first, last) = choice.split_once('-')?;
            Some(one(first)?..=if last.is_empty() { header.len().checked_sub(1)? } else { one(last)? })
        };
        let nearly = || header.iter().position(|name| loosely(name) == loosely(choice)).map(|column| column..=column);
        let named = one(choice).map(|column| column..=column).or_else(range).or_else(nearly)?;
        columns.extend(named.filter(|&column| seen.insert(column)));
    }
    Some(columns)
}

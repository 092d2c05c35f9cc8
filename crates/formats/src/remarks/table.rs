//! Remarks on a table's columns: what each was used for, how its cells were read, and which rows belong together.

use signwalk_model::{Remark, counted};

use super::{overridden_by, short};
use crate::reading::Decimal;
use crate::spelling::shell_quoted;

/// The most columns that one note lists.
const COLUMNS_IN_A_NOTE: usize = 12;
/// The most notes for one purpose. Columns beyond those are not listed.
const MAX_NOTES: usize = 8;
/// The most stray words that a message suggests for `missing`.
const MAX_WORDS: usize = 5;

/// What a column was used for.
#[derive(Clone, Copy)]
pub enum Purpose {
    Numbers,
    Categories,
    Tags,
    Strata,
    Sizes,
    Groups,
}

/// `columns` has the name of each, and how many of its values are missing.
pub fn columns_used(purpose: Purpose, columns: &[(&str, usize)]) -> Vec<Remark> {
    let opening = match purpose {
        Purpose::Numbers => Remark::note("balanced_as_numbers", "balanced as numbers"),
        Purpose::Categories => Remark::note("balanced_by_category", "balanced by category"),
        Purpose::Tags => Remark::note("balanced_by_tag", "balanced tag by tag"),
        Purpose::Strata => Remark::note("stratified_by", "stratified by"),
        Purpose::Sizes => Remark::note("sized_by", "sized by"),
        Purpose::Groups => Remark::note("grouped_by", "kept together by"),
    };
    notes(&opening, columns, |&(name, missing)| match missing {
        0 => name.to_owned(),
        _ => format!("{name} ({missing} missing)"),
    })
}

/// `columns` has the name of each, and why it was left out.
pub fn columns_left_out(columns: &[(&str, &str)]) -> Vec<Remark> {
    notes(&Remark::note("not_balanced", "not balanced"), columns, with_reason)
}

/// A column's name with the reason that it was left out, as in: id (different in every row).
pub fn with_reason((name, reason): &(&str, &str)) -> String {
    format!("{name} ({reason})")
}

fn notes<'a, T>(opening: &Remark, columns: &[(&'a str, T)], describe: impl Fn(&(&'a str, T)) -> String) -> Vec<Remark> {
    let note = |columns: &[(&'a str, T)]| {
        let mut note = opening.clone().with_columns(columns.iter().map(|&(name, _)| name));
        note.message += &format!(": {}", columns.iter().map(&describe).collect::<Vec<_>>().join(", "));
        note
    };
    columns.chunks(COLUMNS_IN_A_NOTE).take(MAX_NOTES).map(note).collect()
}

pub fn more_on_columns(count: usize) -> Remark {
    Remark::warning("more_remarks", format!("{count} more remarks like these, on other columns, are not shown"))
}

/// The cells of one column that a remark is about.
pub struct Cells<'a> {
    pub column: String,
    pub rows: Vec<usize>,
    /// Where the first is, as a refusal would say it, and what it holds.
    pub place: String,
    pub first: &'a str,
}

impl Cells<'_> {
    /// Prefixes a remark with these cells, as in: row 3, column 2 ("il6") is "<LOD". It was …
    fn prefix(self, mut remark: Remark) -> Remark {
        let others = match self.rows.len().saturating_sub(1) {
            0 => "It was".to_owned(),
            more => format!("It and {} were", counted(more, "other like it", "others like it")),
        };
        remark.message = format!("{} is {:?}. {others} {}", self.place, short(self.first), remark.message);
        remark.with_columns([self.column]).with_rows(self.rows)
    }
}

pub fn taken_as_missing(cells: Cells) -> Remark {
    cells.prefix(Remark::warning("taken_as_missing", "taken as missing, and every part gets its share of those"))
}

pub fn other_decimal_mark(cells: Cells, mark: Decimal) -> Remark {
    let mark = match mark {
        Decimal::Point => "point",
        Decimal::Comma => "comma",
    };
    let what = format!("read with a decimal {mark}, unlike the table's other numbers");
    cells.prefix(Remark::warning("mixed_decimal_marks", what))
}

/// `taken` and `other` are the two readings of the first cell.
pub fn decimal_guessed(cells: Cells, taken: f64, other: f64) -> Remark {
    let what = format!("read as in {taken}, not {other}");
    cells.prefix(overridden_by("decimal", Remark::warning("decimal_guessed", what)))
}

/// Words in a column of numbers.
pub struct StrayWords<'a> {
    /// The cell with the first of them.
    pub cell: Cells<'a>,
    pub words: Vec<&'a str>,
    /// What names the column in a flag.
    pub flag_value: String,
    pub is_in_first_row: bool,
}

impl StrayWords<'_> {
    /// What a remark or a refusal says after the cell's place.
    pub fn cause(&self) -> String {
        let shown = self.words.iter().take(MAX_WORDS).map(|word| format!("`missing` {}", shell_quoted(&short(word))));
        let (missing, name) = (shown.collect::<Vec<_>>().join(" "), &self.flag_value);
        let more = if self.words.len() > MAX_WORDS { " and so on" } else { "" };
        let or_header =
            if self.is_in_first_row { ". If that row is the header, `skip` the lines above it" } else { "" };
        format!(
            "is {:?}, in a column of numbers. Correct it; or give {missing}{more} to take that for a missing value, \
             `ignore` {name} to leave the column unread, or `categorical` {name} to take its numbers for \
             names{or_header}",
            short(self.cell.first)
        )
    }
}

pub fn stray_words(stray: StrayWords) -> Remark {
    let message = format!("a column was balanced by category because {} {}", stray.cell.place, stray.cause());
    let Cells { column, rows, .. } = stray.cell;
    Remark::warning("stray_words", message).with_columns([column]).with_rows(rows).with_option("missing")
}

pub fn missing_word_unused(word: &str) -> Remark {
    let message = format!("`missing` names {:?}, but no cell is written so", short(word));
    Remark::warning("missing_word_unused", message).with_option("missing")
}

/// `flag_value` names the column, where its spellings can be merged.
pub fn lookalikes(names: [&str; 2], columns: Vec<String>, flag_value: Option<String>) -> Remark {
    let [one, other] = names.map(short);
    let message = format!("{one:?} and {other:?} look alike, but were kept apart");
    let mut remark = Remark::warning("lookalike_names", message).with_columns(columns);
    let Some(column) = flag_value else { return remark };
    remark.message += &format!("; `merge_spellings` {column} makes them one");
    remark.with_option("merge_spellings")
}

pub fn possible_merged_cells(column: &str) -> Remark {
    let message = format!(
        "each {} is named on one row, with empty cells below it, as when merged cells are saved as text. The empty \
         cells were taken as missing, so their rows are not kept with it: fill them in, or give the .xlsx",
        short(column)
    );
    Remark::warning("possible_merged_cells", message).with_columns([column])
}

/// `key` has the columns that make the groups, and `cell` is what the first of `rows` has in the first of those.
pub fn ungrouped_rows(key: &[&str], rows: Vec<usize>, cell: &str) -> Remark {
    let cell = if cell.is_empty() { "an empty cell".to_owned() } else { format!("{:?}", short(cell)) };
    let message = format!(
        "{} in no group by {}, for a missing value such as {cell} in row {}",
        counted(rows.len(), "row is", "rows are"),
        short(key.first().unwrap_or(&"")),
        rows.first().unwrap_or(&0),
    );
    Remark::warning("ungrouped_rows", message).with_columns(key.iter().copied()).with_rows(rows).with_option("group")
}

pub fn repeated_id(column: &str, id: &str, [first, second]: [usize; 2]) -> Remark {
    let message = format!(
        "{} {:?} is on rows {first} and {second}; if such rows must stay together, name it in `group`",
        short(column),
        short(id)
    );
    Remark::warning("repeated_id", message).with_columns([column]).with_rows([first, second]).with_option("group")
}

/// `flag_value` names the column in a flag.
pub fn possible_groups(column: &str, flag_value: &str) -> Remark {
    let name = short(column);
    let message =
        format!("rows with the same {name} may be in different parts; `group` {flag_value} keeps them together");
    Remark::warning("possible_groups", message).with_columns([column]).with_option("group")
}

/// The row `copy` is the first of `count` copies. `are_whole` says that every column was compared.
pub fn copied_rows(count: usize, copy: usize, original: usize, are_whole: bool) -> Remark {
    let rows = counted(count, "row is a copy", "rows are copies");
    let apart = if are_whole { "" } else { " but for ids and ignored columns" };
    let message = format!(
        "{rows}{apart}, as row {copy} is of row {original}. Copies may be in different parts; `group_copies` keeps \
         them together"
    );
    Remark::warning("copied_rows", message).with_rows([original, copy]).with_option("group_copies")
}

//! Remarks on which rows of a table are its items.

use signwalk_model::{Remark, counted};

use super::{overridden_by, short};

/// The rows that a remark is about, by their line numbers.
pub struct Rows<'a> {
    pub first: usize,
    /// The first cell of that row that is not empty.
    pub start: &'a str,
    pub others: Vec<usize>,
}

impl Rows<'_> {
    /// Prefixes a remark with these rows, as in: row 15 ("Mean") and 1 other were …
    fn prefix(self, mut remark: Remark) -> Remark {
        let others = match self.others.len() {
            0 => "was".to_owned(),
            more => format!("and {} were", counted(more, "other", "others")),
        };
        remark.message = format!("row {} ({:?}) {others} {}", self.first, short(self.start), remark.message);
        remark.with_rows([self.first].into_iter().chain(self.others))
    }
}

pub fn units(rows: Rows) -> Remark {
    let what = "taken for units, and left out; with `skip` it is an item";
    rows.prefix(Remark::warning("units_skipped", what).with_option("skip"))
}

pub fn odd_first_item(rows: Rows) -> Remark {
    let what = "taken as data, though unlike the other rows; if it is the header, `skip` the lines above it";
    rows.prefix(Remark::warning("possible_header", what).with_option("skip"))
}

pub fn survey_headers(rows: Rows) -> Remark {
    let what = "left out as a survey's further headers; with `skip` 0 they are items";
    rows.prefix(Remark::warning("survey_headers_skipped", what).with_option("skip"))
}

pub fn summaries(rows: Rows) -> Remark {
    let what = "left out: what sums up other rows or remarks on them is no item; `footer` 0 keeps every row";
    rows.prefix(Remark::warning("summaries_skipped", what).with_option("footer"))
}

/// The rows under the last summary. This remark follows the one on the summaries, and refers to it.
pub fn under_summaries(rows: Rows) -> Remark {
    let what = "taken as data, though under that; `footer` overrides it";
    rows.prefix(Remark::warning("possible_summary", what).with_option("footer"))
}

pub fn like_totals(rows: Rows) -> Remark {
    rows.prefix(Remark::warning("possible_summary", "taken as data; remove any that sums up other rows"))
}

pub fn comments(rows: Rows) -> Remark {
    rows.prefix(Remark::warning("comments_skipped", "skipped as comments; quote a first cell to keep its row"))
}

pub fn repeated_headers(rows: Rows) -> Remark {
    rows.prefix(Remark::warning("repeated_headers_skipped", "left out: the header is no item"))
}

pub fn filled_up(rows: Rows, width: usize) -> Remark {
    rows.prefix(Remark::warning("short_rows", format!("filled up to {width} cells with empty ones")))
}

pub fn without_values(rows: Rows) -> Remark {
    rows.prefix(Remark::warning("rows_without_values", "taken as data, though with no value in any cell"))
}

pub fn like_section_headings(rows: Rows) -> Remark {
    let what = "taken as data, though with only a first cell; remove any that heads a section";
    rows.prefix(Remark::warning("possible_section_headings", what))
}

pub fn short_header(lacks_first_name: bool) -> Remark {
    let side = if lacks_first_name { "first" } else { "last" };
    Remark::warning(
        "short_header",
        format!("the header is one name short, and the {side} column was taken to have none"),
    )
}

pub fn header_rows_joined(upper: usize, lower: usize) -> Remark {
    let message = format!("rows {upper} and {lower} were joined as one header");
    overridden_by("skip", Remark::warning("header_rows_joined", message).with_rows([upper, lower]))
}

pub fn empty_rows(first: usize) -> Remark {
    let message = format!("rows with every cell empty, such as row {first}, are left out of the answer");
    Remark::warning("empty_rows_skipped", message).with_rows([first])
}

pub fn possible_stray_quote(row: usize) -> Remark {
    let message = format!("a quoted cell in row {row} holds what look like other rows; is its quote a stray one?");
    Remark::warning("possible_stray_quote", message).with_rows([row])
}

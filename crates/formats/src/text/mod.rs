//! Turns delimited text, or the rows of a workbook's sheet, into a [`DataFrame`]: a header and a rectangle of cells.
//!
//! `cells` splits the text into rows. `items` then finds the data for the layout `table`, and `matrix` for the other
//! layouts. What the text settles is accepted silently. What is merely likely is accepted with a remark, and what could
//! go either way is refused with the option that would settle it.

mod ambiguities;
pub(super) mod arff;
mod cells;
pub(super) mod dates;
mod edge_list;
mod headings;
mod items;
mod matrix;
mod networkx;
pub(super) mod number;
mod synonyms;
pub(super) mod words;

use std::collections::{BTreeMap, HashMap};
use std::hash::Hash;

pub(super) use cells::{FILE_MARKS, Row};
pub(super) use number::is_missing;
use signwalk_model::{Code, InputError, Remark, excerpt};
pub(super) use synonyms::is_spelled_as;

use super::grid::{Cells, Grid, Number};
use super::reading::{Decimal, Delimiter};
use super::spelling::shell_quoted;
use super::values::CellType;
use super::{Context, Layout, Reading, Result, columns, remarks};

/// How often each value occurs.
pub(super) fn counts<T: Eq + Hash>(values: impl Iterator<Item = T>) -> HashMap<T, usize> {
    let mut counts = HashMap::new();
    for value in values {
        *counts.entry(value).or_default() += 1;
    }
    counts
}

/// The most common number of cells in a row, and of equally common ones that of the later rows.
fn usual_width<'a>(rows: impl IntoIterator<Item = &'a Row>) -> usize {
    let mut counts = BTreeMap::new();
    for (index, row) in rows.into_iter().enumerate() {
        let (count, last) = counts.entry(row.cells.len()).or_insert((0, 0));
        (*count, *last) = (*count + 1, index);
    }
    counts.into_iter().max_by_key(|&(_, seen)| seen).map_or(0, |(width, _)| width)
}

/// All the rows of a text, blank ones too, from where `skip` or Excel's `sep=` line has them start.
pub(super) fn rows_of(text: &str, delimiter: Delimiter, reading: &Reading) -> Vec<Row> {
    let skipped = lines_to_skip(text, reading);
    cells::all_rows(cells::after_lines(text, skipped), delimiter, skipped).collect()
}

fn lines_to_skip(text: &str, reading: &Reading) -> usize {
    reading.skip.unwrap_or(0).max(cells::declared_delimiter(text).map_or(0, |_| 1))
}

/// The sheet of a workbook that some rows came from.
pub(super) struct Origin {
    pub name: String,
    /// For each cell of a row, its column in the sheet, from 0.
    pub columns: Vec<usize>,
}

/// A rectangle of cells as text, with an optional header and index. Titles, comments and empty columns are left out.
pub(super) struct DataFrame {
    file: String,
    body: Vec<Row>,
    /// For each column, its index in the rows of `body`, which still hold the columns that were left out.
    raw_columns: Vec<usize>,
    pub header: Option<Vec<String>>,
    /// A table's header as it stands in the file, if it is one whole row there.
    pub header_row: Option<Row>,
    /// Whether the first column names the rows.
    pub has_index: bool,
    pub delimiter: Delimiter,
    /// The sheet that it came from, if the file is a workbook.
    pub worksheet: Option<Origin>,
    /// The columns that the file itself declares to hold categories, ascending.
    pub nominal: Vec<usize>,
    /// For each index in a row, the replacements from `missing` and `merge_spellings`. It is empty if there are none.
    synonyms: Vec<HashMap<String, String>>,
}

impl DataFrame {
    /// Reads delimited text, guessing whatever the options leave open.
    pub fn parse(text: &str, file: &str, context: &mut Context) -> Result<Self> {
        let reading = context.reading;
        if reading.layout == Some(Layout::Edges)
            && let Some(rows) = networkx::rows(text, file, context)?
        {
            return Self::of_raw_rows(rows, file, Delimiter::Space).frame_matrix(context);
        }
        let table = cells::after_lines(text, lines_to_skip(text, reading));
        let (delimiter, rival) = match reading.delimiter.or(cells::declared_delimiter(text)) {
            Some(delimiter) => (delimiter, None),
            None if reading.layout == Some(Layout::Table) => items::guess_delimiter(table, reading),
            None => (matrix::guess_delimiter(table), None),
        };
        let frame = Self::of_raw_rows(rows_of(text, delimiter, reading), file, delimiter);
        if let Some([taken, other]) = rival.map(|rival| [delimiter.letter(), rival.letter()]) {
            frame.remark(context, remarks::text::rival_delimiter(taken, other));
        }
        if let Some(row) = frame.body.last().filter(|row| row.is_open) {
            return Err(InputError::new(Code::Ragged, format!("at row {} has a quote that is never closed", row.line)));
        }
        frame.find_data(context)
    }

    /// Reads the rows of a workbook's sheet, in the same way as text.
    pub fn of_worksheet(mut rows: Vec<Row>, worksheet: Origin, file: &str, context: &mut Context) -> Result<Self> {
        rows.retain(|row| row.line > context.reading.skip.unwrap_or(0));
        let delimiter = context.reading.delimiter.unwrap_or(Delimiter::Comma);
        Self { worksheet: Some(worksheet), ..Self::of_raw_rows(rows, file, delimiter) }.find_data(context)
    }

    /// A frame of raw rows, whose header and columns have yet to be found.
    fn of_raw_rows(body: Vec<Row>, file: &str, delimiter: Delimiter) -> Self {
        Self {
            file: file.to_owned(),
            body,
            raw_columns: Vec::new(),
            header: None,
            header_row: None,
            has_index: false,
            delimiter,
            worksheet: None,
            nominal: Vec::new(),
            synonyms: Vec::new(),
        }
    }

    /// Drops the rows of the option `footer`, and finds the header and the data in the rest.
    fn find_data(mut self, context: &mut Context) -> Result<Self> {
        for _ in 0..context.reading.footer.unwrap_or(0).min(self.height()) {
            self.body.truncate(self.body.iter().rposition(|row| row.used() > 0).unwrap_or(0));
        }
        if context.reading.layout == Some(Layout::Table) {
            self.frame_items(context)
        } else {
            self.frame_matrix(context)
        }
    }

    /// Drops the first `count` rows, with a remark unless they are all comments.
    fn skip_title(&mut self, count: usize, context: &mut Context) {
        if let Some(first) = self.body[..count].iter().find(|row| !row.is_comment) {
            let title = first.trimmed().collect::<Vec<_>>().join(" ");
            self.remark(context, remarks::text::title_skipped(title.trim(), first.line, self.line(count)));
        }
        self.body.drain(..count);
    }

    fn ragged(&self, row: &Row, advice: &str) -> InputError {
        let (line, cells, width) = (row.line, row.cells.len(), self.width());
        InputError::new(
            Code::Ragged,
            format!("at row {line} has {cells} cells, where the other rows have {width}{advice}"),
        )
    }

    pub fn remove_column(&mut self, column: usize) {
        self.raw_columns.remove(column);
        if let Some(names) = &mut self.header {
            names.remove(column);
        }
    }

    /// A column's index in the raw rows.
    pub fn raw_column(&self, column: usize) -> usize {
        self.raw_columns[column]
    }

    /// A column's index in the file, from 0. In a workbook that also counts the empty columns.
    pub fn file_column(&self, column: usize) -> usize {
        let raw_column = self.raw_columns[column];
        self.worksheet.as_ref().and_then(|origin| origin.columns.get(raw_column).copied()).unwrap_or(raw_column)
    }

    pub fn file_name(&self) -> &str {
        self.file.rsplit(['/', '\\']).next().unwrap_or_default()
    }

    pub fn height(&self) -> usize {
        self.body.len()
    }

    pub fn width(&self) -> usize {
        self.raw_columns.len()
    }

    /// A cell as it is read: trimmed, and with the user's replacements applied.
    pub fn cell(&self, row: usize, column: usize) -> &str {
        let raw_column = self.raw_columns[column];
        let cell = self.body[row].cell(raw_column);
        self.synonyms.get(raw_column).and_then(|synonyms| synonyms.get(cell)).map_or(cell, String::as_str)
    }

    pub fn cell_type(&self, row: usize, column: usize) -> CellType {
        self.body[row].cell_type(self.raw_columns[column])
    }

    /// A cell as the file has it, with any spaces around it.
    pub fn cell_as_written(&self, row: usize, column: usize) -> &str {
        self.body[row].cells.get(self.raw_columns[column]).unwrap_or_default()
    }

    pub fn column(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        (0..self.height()).map(move |row| self.cell(row, column))
    }

    /// A row's line in the file, from 1.
    pub fn line(&self, row: usize) -> usize {
        self.body[row].line
    }

    pub fn remark(&self, context: &mut Context, remark: Remark) {
        context.remark(&self.file, remark);
    }

    /// Describes a cell's location for a message, as in: row 5, column 2 ("age").
    pub fn place_of(&self, row: usize, column: usize) -> String {
        let name = self.header.as_ref().map(|names| &names[column]).filter(|name| !name.is_empty());
        let name = name.map(|name| format!(" ({:?})", excerpt(name, 40))).unwrap_or_default();
        format!("row {}, column {}{name}", self.line(row), self.file_column(column) + 1)
    }

    pub fn at_cell(&self, code: Code, row: usize, column: usize, cause: &str) -> InputError {
        InputError::new(code, format!("at {} {cause}", self.place_of(row, column)))
    }

    /// A column's heading, which is empty if it has none.
    pub fn heading(&self, column: usize) -> &str {
        self.header.as_ref().map_or("", |names| &names[column])
    }

    /// What a flag's value must be to name just this column, in a form that a shell takes.
    pub fn flag_value(&self, column: usize) -> String {
        let heading = self.heading(column);
        let is_first = self.header.iter().flatten().position(|name| name == heading) == Some(column);
        let is_plain = (1..=40).contains(&heading.len()) && !heading.contains([',', '\n']) && !heading.starts_with('-');
        shell_quoted(&if is_first && is_plain { heading.to_owned() } else { format!("#{}", column + 1) })
    }

    /// A column's heading, or a name such as "column 3" if it has none.
    pub fn column_name(&self, column: usize) -> String {
        let heading = self.header.as_ref().and_then(|names| names.get(column)).filter(|name| !name.is_empty());
        heading.cloned().unwrap_or_else(|| format!("column {}", column + 1))
    }

    /// The header, or names made up in its place.
    pub fn column_names(&self) -> Vec<String> {
        self.header.clone().unwrap_or_else(|| (1..=self.width()).map(|column| format!("column {column}")).collect())
    }

    pub fn row_names(&self) -> Option<Vec<String>> {
        self.has_index.then(|| self.column(0).map(str::to_owned).collect())
    }

    /// The columns that the user chose, or else all but the index.
    pub fn data_columns(&self, context: &Context) -> Result<Vec<usize>> {
        match &context.reading.columns[..] {
            [] => Ok((usize::from(self.has_index)..self.width()).collect()),
            choices => columns::chosen(choices, self.width(), self.header.as_deref()),
        }
    }

    /// Chooses the decimal mark for some columns, by the first cell that is a number with only one of the marks. With
    /// no such cell it is the point, but a cell such as `1,234` is then refused as ambiguous.
    pub fn decimal(&self, columns: &[usize], context: &mut Context) -> Result<Decimal> {
        if let Some(decimal) = context.reading.decimal.or(self.worksheet.as_ref().map(|_| Decimal::Point)) {
            return Ok(decimal);
        }
        let mut ambiguous = None;
        for (row, &column) in (0..self.height()).flat_map(|row| columns.iter().map(move |column| (row, column))) {
            let cell = self.cell(row, column);
            if cell.contains(['.', ',']) {
                match (number::parse(cell, Decimal::Point), number::parse(cell, Decimal::Comma)) {
                    (Some(_), None) => return Ok(Decimal::Point),
                    (None, Some(_)) => return Ok(Decimal::Comma),
                    (Some(_), Some(_)) if cell.contains(',') => ambiguous = ambiguous.or(Some((row, column))),
                    _ => {}
                }
            }
        }
        let Some((row, column)) = ambiguous else { return Ok(Decimal::Point) };
        let cause = format!(
            "is {:?}, where the comma may mark decimals or thousands; set `decimal` to comma or point",
            self.cell(row, column)
        );
        Err(self.at_cell(Code::AmbiguousText, row, column, &cause))
    }

    /// The numbers of some columns, row after row.
    pub fn numbers(&self, columns: &[usize], context: &mut Context) -> Result<Vec<Number>> {
        let decimal = self.decimal(columns, context)?;
        let number = |row: usize, column: usize| {
            let cell = self.cell(row, column);
            let (code, cause) = match number::parse(cell, decimal) {
                Some(number) if number.re.is_finite() && number.im.is_finite() => return Ok(number),
                Some(_) => (Code::NotFinite, format!("is not finite: it is {}", excerpt(cell, 40))),
                None if cell.is_empty() => (Code::NotFinite, "is empty; fill it in, or drop the row".to_owned()),
                None if is_missing(cell) => {
                    (Code::NotFinite, format!("is the missing value {cell:?}; fill it in, or drop the row"))
                }
                None if number::is_number(cell) => {
                    (Code::AmbiguousText, format!("is {cell:?}, but other cells use the other decimal mark"))
                }
                None => (
                    Code::WrongType,
                    format!("is {:?}, which is not a number; `columns` can leave that column out", excerpt(cell, 40)),
                ),
            };
            Err(self.at_cell(code, row, column, &cause))
        };
        (0..self.height()).flat_map(|row| columns.iter().map(move |&column| number(row, column))).collect()
    }

    /// Parses the data columns as numbers, except those in `set_aside`.
    pub fn into_grid(self, set_aside: &[usize], context: &mut Context) -> Result<Grid> {
        let mut columns = self.data_columns(context)?;
        columns.retain(|column| !set_aside.contains(column));
        if columns.is_empty() {
            return Err(InputError::new(Code::Empty, "has no column of numbers beside its groups"));
        }
        let cells = Cells::Dense(self.numbers(&columns, context)?);
        let column_names =
            self.header.as_ref().map(|names| columns.iter().map(|&column| names[column].clone()).collect());
        Ok(Grid { rows: self.height(), columns: columns.len(), cells, row_names: self.row_names(), column_names })
    }
}

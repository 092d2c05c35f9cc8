//! How a table is read, for a user to check before it is split.

use std::collections::HashSet;

use serde::Serialize;
use signwalk_model::{Code, InputError, Remark, excerpt};
use utoipa::ToSchema;

use super::duplicates::Duplicates;
use super::kinds::Kind;
use super::numbers::NumericColumn;
use super::roles::Roles;
use super::{hints, shorten_remarks};
use crate::text::DataFrame;
use crate::text::number::names_no_group;
use crate::{Context, File, Layout, Reading, Result, groups};

/// How many of the first rows a preview shows.
const SHOWN_ROWS: usize = 8;
/// The most stray words that a preview shows for a column.
const SHOWN_WORDS: usize = 10;

/// A table as it is read with an upload's fields.
#[derive(Serialize, ToSchema)]
pub struct Preview {
    columns: Vec<ColumnPreview>,
    /// The first few rows, with long cells cut short.
    rows: Vec<Vec<String>>,
    row_count: usize,
    /// The names of a workbook's sheets.
    sheets: Vec<String>,
    /// What was assumed in reading the file.
    remarks: Vec<String>,
}

#[derive(Serialize, ToSchema)]
struct ColumnPreview {
    name: String,
    reading: Use,
    /// Why it is left out or refused.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    /// How many different values the column has.
    distinct: usize,
    /// How many rows have no value in it.
    missing: usize,
    /// If it is refused for words among its numbers, the first few of them, which `missing` could name.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    stray_words: Vec<String>,
    /// Whether `merge_spellings` would make one of some of its names.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    has_lookalikes: bool,
}

/// What a column is taken for. One that is `refused` would make the job be refused.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum Use {
    Numbers,
    Dates,
    Categories,
    Tags,
    Groups,
    LeftOut,
    Refused,
}

impl Preview {
    /// Reads one table as a job would, but reports a column that cannot be read in its entry and goes on. `limit` is
    /// the most bytes that the file may decompress to.
    pub fn of(files: Vec<File>, reading: &Reading, limit: usize) -> Result<Self> {
        let (Ok([file]), Layout::Table) = (<[File; 1]>::try_from(files), reading.required_layout()?) else {
            return Err(InputError::new(Code::InvalidOption, "must be table, with one file").at("layout"));
        };
        let name = file.name.clone();
        let mut context = Context::new(reading, limit)?;
        file.frame(&mut context).and_then(|frame| Self::of_frame(frame, context)).map_err(|error| error.in_file(&name))
    }

    fn of_frame(mut frame: DataFrame, mut context: Context) -> Result<Self> {
        frame.apply_synonyms(&mut context)?;
        let header = frame.column_names();
        let groups = groups::read(&frame, &mut context)?;
        let roles = Roles::read(&header, &groups, &context)?;
        let decimal = roles.decimal(&frame, &mut context)?;
        let (mut columns, mut kinds, earlier_remarks) = (Vec::new(), Vec::new(), context.remarks.len());
        for (column, name) in header.into_iter().enumerate() {
            let role = roles.of[column];
            let kind = match role.is_used() {
                true => roles.kind(&frame, column, decimal, &mut context),
                false => Ok(Kind::LeftOut(if role.is_ignored { "ignored" } else { "not among `columns`" })),
            };
            let (reading, reason) = match &kind {
                _ if role.is_group => (Use::Groups, None),
                Ok(Kind::Numeric | Kind::Amounts(_)) => (Use::Numbers, None),
                Ok(Kind::Dates(_)) => (Use::Dates, None),
                Ok(Kind::Categorical) => (Use::Categories, None),
                Ok(Kind::Tags) => (Use::Tags, None),
                Ok(Kind::LeftOut(why)) => (Use::LeftOut, Some((*why).to_owned())),
                Err(error) => (Use::Refused, Some(error.to_string())),
            };
            let words =
                if kind.is_err() { NumericColumn { frame: &frame, column, decimal }.stray_words() } else { Vec::new() };
            let stray_words = words.into_iter().take(SHOWN_WORDS).map(str::to_owned).collect();
            let kind = kind.unwrap_or(Kind::Numeric);
            kinds.extend(role.is_used().then_some((column, kind)));
            let has_lookalikes = (role.is_group || kind == Kind::Categorical) && frame.lookalikes(&[column]).is_some();
            if has_lookalikes && kind == Kind::Categorical {
                frame.remark_on_lookalikes(&[column], &mut context);
            }
            let is_missing = |cell: &str| if role.is_group { names_no_group(cell) } else { kind.is_missing(cell) };
            let present = frame.column(column).filter(|cell| !is_missing(cell));
            let (missing, distinct) = (frame.height() - present.clone().count(), present.collect::<HashSet<_>>().len());
            columns.push(ColumnPreview { name, reading, reason, distinct, missing, stray_words, has_lookalikes });
        }
        shorten_remarks(&frame, earlier_remarks, &mut context);
        if context.reading.group_copies {
            Duplicates::find(&frame, &roles, &kinds).keep_together(&mut context);
        }
        hints::remark_on_groups(&frame, &roles, &kinds, &mut context);
        let shown = |row: usize, column: usize| excerpt(frame.cell_as_written(row, column).trim(), 60);
        let row = |row: usize| (0..frame.width()).map(|column| shown(row, column)).collect();
        let rows = (0..frame.height().min(SHOWN_ROWS)).map(row).collect();
        let remarks = Remark::messages(&context.remarks);
        Ok(Self { columns, rows, row_count: frame.height(), sheets: context.sheets, remarks })
    }
}

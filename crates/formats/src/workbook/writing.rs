//! An answer as an .xlsx workbook, with a table's balance on a second sheet.

use std::collections::HashMap;

use jiff::SignedDuration;
use rust_xlsxwriter::{DocProperties, ExcelDateTime, Format, Workbook, Worksheet, XlsxError};
use signwalk_certificate::{Balance, Solution};
use signwalk_model::{Cells, Code, DATE, Data, InputError, ItemTable, Problem, Question, Size, Split, excerpt};

use super::typing::{Typed, Typing};
use crate::Result;
use crate::answer::{balance_for, for_each_row};
use crate::reading::Decimal;
use crate::values::{CellType, DAY_SECONDS, EXCEL_EPOCH, Value};

/// Column widths are fitted to this many first rows. Raising it makes writing slower.
const FITTED_ROWS: u32 = 200;
/// Excel's limit on the rows of a sheet.
const MAX_ROWS: usize = 1 << 20;
/// Excel's limit on the columns of a sheet.
const MAX_COLUMNS: usize = 1 << 14;
/// Excel's limit on a cell's length, in UTF-16 code units.
const MAX_CHARACTERS: usize = 32_767;
/// Excel's serial number for 1 January 1970, from which the balance counts its days.
const UNIX_EPOCH_SERIAL: f64 = 25_569.0;

fn does_not_fit(cause: impl std::fmt::Display) -> InputError {
    InputError::new(Code::TooLarge, format!("does not fit a workbook: {cause}; ask for CSV")).at("the answer")
}

/// Checks that any answer to this problem would fit Excel's limits, so that a job can be refused before it is solved.
pub fn check_fits_xlsx(problem: &Problem) -> Result<()> {
    let graph = if let Data::Graph(graph) = &problem.data { Some(graph) } else { None };
    let rows = match problem.question {
        Question::Signs | Question::Split(_) | Question::EdgeSplit(_) | Question::Sparsifier(Size::Error(_)) => {
            problem.items()
        }
        Question::Tree => graph.map_or(0, |graph| graph.vertices.saturating_sub(1)),
        Question::Sparsifier(Size::Keep(keep)) => keep,
    };
    let rows = rows.min(problem.items()) + 1;
    if rows > MAX_ROWS {
        return Err(does_not_fit(format!("it has up to {rows} rows with its header, and a sheet at most {MAX_ROWS}")));
    }
    let check_length = |cell: &str, position: &dyn Fn() -> String| {
        let length = if cell.len() > MAX_CHARACTERS { cell.encode_utf16().count() } else { 0 };
        let cause = || format!("{} has {length} characters, and a cell at most {MAX_CHARACTERS}", position());
        if length > MAX_CHARACTERS { Err(does_not_fit(cause())) } else { Ok(()) }
    };
    let Some(table) = &problem.table else {
        let vertices = graph.into_iter().flat_map(|graph| graph.ids.iter().map(|id| id.plain()));
        let mut names = problem.names.iter().flatten().cloned().chain(vertices);
        return names.try_for_each(|name| check_length(&name, &|| format!("the name {:?}", excerpt(&name, 40))));
    };
    let columns = table.header.len() + 1;
    if columns > MAX_COLUMNS {
        return Err(does_not_fit(format!("it has {columns} columns, and a sheet at most {MAX_COLUMNS}")));
    }
    for (column, name) in table.header_as_written.as_ref().unwrap_or(&table.header).iter().enumerate() {
        check_length(name, &|| format!("the heading of column {}", column + 1))?;
    }
    for (item, cells) in table.rows.rows().enumerate() {
        for (cell, name) in cells.zip(&table.header) {
            check_length(cell, &|| format!("the cell of item {} under {:?}", item + 1, excerpt(name, 40)))?;
        }
    }
    Ok(())
}

/// The answer as the bytes of an `.xlsx` file. Fails if it exceeds Excel's limits.
pub fn answer_xlsx(problem: &Problem, solution: &Solution) -> Result<Vec<u8>> {
    check_fits_xlsx(problem)?;
    let write = || {
        let mut workbook = Workbook::new();
        // A fixed creation time makes the same answer give the same file.
        workbook.set_properties(&DocProperties::new().set_creation_datetime(&ExcelDateTime::from_ymd(2000, 1, 1)?));
        write_answer(workbook.add_worksheet(), problem, solution)?;
        if let Some((balance, split, sizes)) = balance_for(problem, solution) {
            write_balance(workbook.add_worksheet().set_name("Balance")?, &balance, split, &sizes, &solution.warnings)?;
        }
        workbook.save_to_buffer()
    };
    write().map_err(does_not_fit)
}

fn write_answer(sheet: &mut Worksheet, problem: &Problem, solution: &Solution) -> std::result::Result<(), XlsxError> {
    let source = problem.table.as_ref().and_then(|table| table.worksheet.as_ref());
    let name = source.map(|source| source.name.as_str()).filter(|name| !name.eq_ignore_ascii_case("balance"));
    if name.is_none_or(|name| sheet.set_name(name).is_err()) {
        sheet.set_name(if problem.question.split().is_some() { "Parts" } else { "Answer" })?;
    }
    let mut rows = Cells::default();
    if let Some(answer) = solution.answer() {
        for_each_row(problem, &answer, |cells| rows.push_row(cells));
    }
    let (height, width) = (rows.rows().len(), rows.rows().next().map_or(0, |header| header.len()));
    let decimal = problem.table.as_ref().map_or(Decimal::Point, Decimal::of);
    let mut is_measured = vec![false; width];
    match &problem.table {
        Some(table) => {
            for &column in &table.numeric {
                is_measured[column] = true;
            }
        }
        None => is_measured[width - 1] = matches!(problem.question, Question::Sparsifier(_)),
    }
    let typing = |column: usize| Typing::of(rows.column(column).skip(1), is_measured[column], decimal);
    let typings: Vec<Typing> = (0..width).map(typing).collect();

    let mut formats = HashMap::new();
    for (line, cells) in rows.rows().enumerate() {
        for (column, cell) in cells.enumerate().filter(|(_, cell)| !cell.is_empty()) {
            let cell_type = problem.table.as_ref().and_then(|table| type_in_source(table, line, column));
            let typed = match cell_type {
                Some(CellType::Text) => None,
                Some(_) => Value::of_spelling(cell, decimal).map(|value| Typed { value, decimals: None }),
                None if line == 0 || (column + 1 == width && solution.part_names.is_some()) => None,
                None => typings[column].typed(cell),
            };
            let position = (line as u32, column as u16);
            let shown = write_cell(sheet, position, cell, typed, cell_type != Some(CellType::Value))?;
            if line == 0 || shown.is_some() {
                let format = formats.entry((line == 0, shown)).or_insert_with_key(|(is_heading, shown)| {
                    let format = if *is_heading { Format::new().set_bold() } else { Format::new() };
                    shown.iter().fold(format, Format::set_num_format)
                });
                sheet.set_cell_format(position.0, position.1, format)?;
            }
        }
    }
    sheet
        .set_freeze_panes(1, 0)?
        .autofilter(0, 0, height as u32 - 1, width as u16 - 1)?
        .set_autofit_max_row(FITTED_ROWS)
        .autofit();
    Ok(())
}

/// Writes a cell's value, or else its text. Returns the number format that it needs.
fn write_cell(
    sheet: &mut Worksheet,
    (line, column): (u32, u16),
    text: &str,
    typed: Option<Typed>,
    is_duration: bool,
) -> std::result::Result<Option<String>, XlsxError> {
    if let Some((number, shown)) = typed.as_ref().and_then(|typed| number_of(typed, is_duration)) {
        return sheet.write_number(line, column, number).map(|_| shown);
    }
    match typed.map(|typed| typed.value) {
        Some(Value::Boolean(truth)) => sheet.write_boolean(line, column, truth)?,
        _ => sheet.write_string(line, column, text)?,
    };
    Ok(None)
}

/// What a cell held in the workbook that the table came from. Line 0 is the header.
fn type_in_source(table: &ItemTable, line: usize, column: usize) -> Option<CellType> {
    let source = table.worksheet.as_ref()?;
    match source.cell_types.get(line) {
        Some(letters) => letters.as_bytes().get(column).copied().map(CellType::of_letter),
        None => source.text_columns.contains(&column).then_some(CellType::Text),
    }
}

/// The number that a workbook holds for a value, and its format. `None` for a truth value, or a date before 1900.
fn number_of(Typed { value, decimals }: &Typed, is_duration: bool) -> Option<(f64, Option<String>)> {
    let fraction = |nanoseconds: i32| if nanoseconds == 0 { "" } else { ".000" };
    let days = |time: SignedDuration| time.as_secs_f64() / DAY_SECONDS;
    match *value {
        Value::Number(number) => Some((number, decimals.map(|decimals| format!("{:.decimals$}", 0.0)))),
        Value::Boolean(_) => None,
        Value::DateTime(moment) => {
            let clock = match moment == moment.start_of_day() {
                true => String::new(),
                false => format!(" hh:mm:ss{}", fraction(moment.subsec_nanosecond())),
            };
            // Excel's calendar has a 29 February 1900.
            let days = days(moment.duration_since(EXCEL_EPOCH));
            let days = if days < 61.0 { days - 1.0 } else { days };
            (days >= 1.0).then(|| (days, Some(format!("yyyy-mm-dd{clock}"))))
        }
        Value::Time(time) => {
            let hours = if is_duration || !(0.0..1.0).contains(&days(time)) { "[hh]" } else { "hh" };
            Some((days(time), Some(format!("{hours}:mm:ss{}", fraction(time.subsec_nanos())))))
        }
    }
}

/// A line for each figure: in all, by part, and its SMD.
fn write_balance(
    sheet: &mut Worksheet,
    balance: &Balance,
    split: &Split,
    sizes: &[usize],
    notes: &[String],
) -> std::result::Result<(), XlsxError> {
    let parts = (0..split.parts()).map(|part| split.part_heading(part));
    let headings = ["column", "figure", "all"].map(str::to_owned).into_iter().chain(parts).chain(["SMD".to_owned()]);
    sheet.write_row_with_format(0, 0, headings, &Format::new().set_bold())?;
    let mut line = 0;
    let mut write = |names: [&str; 2], figures: Vec<Option<f64>>, format: &str, smd: Option<f64>| {
        // The last lines are kept for the notes.
        if line as usize + notes.len() + 4 >= MAX_ROWS {
            return Ok(());
        }
        line += 1;
        sheet.write_row(line, 0, names.map(|name| excerpt(name, 1000)))?;
        let format = Format::new().set_num_format(format);
        for (column, figure) in (2..).zip(&figures).filter_map(|(column, figure)| Some((column, (*figure)?))) {
            sheet.write_number_with_format(line, column, figure, &format)?;
        }
        if let Some(smd) = smd {
            sheet.write_number_with_format(
                line,
                2 + figures.len() as u16,
                smd,
                &Format::new().set_num_format("0.000"),
            )?;
        }
        Ok::<(), XlsxError>(())
    };
    let counted =
        |counts: &[usize]| [counts.iter().sum()].iter().chain(counts).map(|&count| Some(count as f64)).collect();
    write(["items", "count"], counted(sizes), "0", None)?;
    for column in &balance.columns {
        if let Some(figures) = &column.numbers {
            let with_all = |all: f64, by_part: &[Option<f64>], shift: f64| {
                [Some(all)].iter().chain(by_part).map(|figure| figure.map(|figure| figure + shift)).collect()
            };
            let usual = if figures.sd < 0.1 { "General" } else { "0.00" };
            // Excel counts its days from the end of 1899.
            let (format, shift) =
                if column.unit.as_deref() == Some(DATE) { ("yyyy-mm-dd", UNIX_EPOCH_SERIAL) } else { (usual, 0.0) };
            write(
                [&column.name, "mean"],
                with_all(figures.mean, &figures.mean_by_part, shift),
                format,
                Some(column.smd),
            )?;
            write([&column.name, "SD"], with_all(figures.sd, &figures.sd_by_part, 0.0), usual, None)?;
        }
        for counts in &column.categories {
            write([&column.name, &counts.name], counted(&counts.count_by_part), "0", Some(counts.smd))?;
        }
    }
    sheet.set_freeze_panes(1, 0)?.autofit();
    let notes = [Balance::SMD].into_iter().chain(notes.iter().map(String::as_str)).map(|note| excerpt(note, 10_000));
    sheet.write_column(line + 2, 0, notes)?;
    Ok(())
}

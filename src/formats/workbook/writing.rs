//! An answer as an .xlsx workbook, with a table's balance on a second sheet.

use rust_xlsxwriter::{DocProperties, ExcelDateTime, Format, Workbook, Worksheet, XlsxError};

use crate::certificate::{Balance, Solution};
use crate::formats::Result;
use crate::formats::answer::{balance_for, for_each_row};
use crate::formats::reading::Decimal;
use crate::formats::text::{dates, number};
use crate::model::{Code, DATE, InputError, Problem, Split};

/// Widths are fitted to so many rows.
const FITTED_ROWS: u32 = 200;

pub(crate) fn answer_xlsx(problem: &Problem, solution: &Solution) -> Result<Vec<u8>> {
    let write = || {
        let mut workbook = Workbook::new();
        // With no time in it, the same answer is the same file.
        workbook.set_properties(&DocProperties::new().set_creation_datetime(&ExcelDateTime::from_ymd(2000, 1, 1)?));
        write_answer(workbook.add_worksheet(), problem, solution)?;
        if let Some((balance, split, sizes)) = balance_for(problem, solution) {
            write_balance(workbook.add_worksheet().set_name("Balance")?, &balance, split, &sizes, &solution.warnings)?;
        }
        workbook.save_to_buffer()
    };
    write().map_err(|error| {
        InputError::new(Code::TooLarge, format!("does not fit a workbook; ask for CSV. {error}")).at("the answer")
    })
}

fn write_answer(sheet: &mut Worksheet, problem: &Problem, solution: &Solution) -> std::result::Result<(), XlsxError> {
    let source = problem.table.as_ref().and_then(|table| table.worksheet.as_ref());
    let name = source.map(|source| source.name.as_str()).filter(|name| !name.eq_ignore_ascii_case("balance"));
    if name.is_none_or(|name| sheet.set_name(name).is_err()) {
        sheet.set_name(if problem.split.is_some() { "Parts" } else { "Answer" })?;
    }
    let has_commas = problem.table.as_ref().is_some_and(|table| table.decimal_comma);
    let (mut line, mut width, mut outcome) = (0, 0, Ok(()));
    let bold = Format::new().set_bold();
    for_each_row(problem, solution, |cells| {
        for (column, cell) in (0..u16::MAX).zip(cells).filter(|(_, cell)| !cell.is_empty()) {
            let written = match line {
                0 => sheet.write_string_with_format(line, column, *cell, &bold),
                _ if source.is_some_and(|source| source.text_columns.contains(&column.into())) => {
                    sheet.write_string(line, column, *cell)
                }
                _ => write_typed(sheet, line, column, cell, if has_commas { Decimal::Comma } else { Decimal::Point }),
            };
            if let Err(error) = written {
                outcome = Err(error);
            }
        }
        (line, width) = (line + 1, cells.len());
    });
    outcome?;
    sheet
        .set_freeze_panes(1, 0)?
        .autofilter(0, 0, line - 1, u16::try_from(width - 1).unwrap_or(u16::MAX))?
        .set_autofit_max_row(FITTED_ROWS)
        .autofit();
    Ok(())
}

/// As a number or a date only where that loses nothing: `0007` stays text, and so does a formula.
fn write_typed<'a>(
    sheet: &'a mut Worksheet,
    line: u32,
    column: u16,
    cell: &str,
    decimal: Decimal,
) -> std::result::Result<&'a mut Worksheet, XlsxError> {
    let unsigned = cell.strip_prefix('-').unwrap_or(cell);
    let is_plain = unsigned.bytes().all(|byte| byte.is_ascii_digit() || b".,".contains(&byte));
    let is_whole = unsigned.bytes().all(|byte| byte.is_ascii_digit());
    let is_code = number::has_leading_zero(unsigned) || (is_whole && unsigned.len() > 15);
    let is_scientific = unsigned.contains("e-") || unsigned.contains("e+");
    if let Some(number) = number::parse(cell, decimal)
        .filter(|n| n.im == 0.0 && n.re.is_finite() && (is_plain || is_scientific) && !is_code)
    {
        return sheet.write_number(line, column, number.re);
    }
    if let Some(hours) = number::hours(cell).filter(|_| cell.len() >= 8 && !cell.starts_with('+')) {
        return sheet.write_number_with_format(line, column, hours / 24.0, &Format::new().set_num_format("[hh]:mm:ss"));
    }
    let is_iso = matches!(cell.len(), 10 | 19) && cell.as_bytes()[4] == b'-' && dates::is_date(cell);
    match (cell, is_iso.then(|| ExcelDateTime::parse_from_str(cell))) {
        ("TRUE" | "FALSE", _) => sheet.write_boolean(line, column, cell == "TRUE"),
        (_, Some(Ok(date))) => {
            let format = Format::new().set_num_format(&"yyyy-mm-dd hh:mm:ss"[..cell.len()]);
            sheet.write_datetime_with_format(line, column, date, &format)
        }
        _ => sheet.write_string(line, column, cell),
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
        line += 1;
        sheet.write_row(line, 0, names)?;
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
                if column.unit.as_deref() == Some(DATE) { ("yyyy-mm-dd", 25_569.0) } else { (usual, 0.0) };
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
    sheet.write_column(line + 2, 0, [Balance::SMD].into_iter().chain(notes.iter().map(String::as_str)))?;
    Ok(())
}

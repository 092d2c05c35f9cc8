//! Matrix Market files (`.mtx`), NIST's text format for matrices.
//!
//! A banner such as `%%MatrixMarket matrix coordinate real general` gives the storage, the type of number and the
//! symmetry, and the next line gives the sizes. Coordinate storage then lists `row column value`, from 1; array storage
//! lists the values column by column. A matrix with a symmetry stores only its lower triangle.

use signwalk_model::{Code, excerpt};

use crate::grid::{Cells, Grid, Number};
use crate::lines::{MAX_COUNT, at_line, data_lines, parse_integer};
use crate::{Result, unreadable};

#[derive(Clone, Copy, PartialEq)]
enum Symmetry {
    General,
    Symmetric,
    Skew,
    Hermitian,
}

struct Banner {
    coordinate: bool,
    /// Numbers in one value: none for a pattern, two for a complex number.
    parts: usize,
    symmetry: Symmetry,
}

pub(super) fn parse(text: &str) -> Result<Grid> {
    let banner = banner(text.trim_start().lines().next().unwrap_or_default())?;
    let mut lines = data_lines(text).filter(|(_, line)| !line.is_empty());
    let (size_line, sizes) = lines.next().ok_or_else(|| unreadable("ends before the line with its sizes"))?;
    let sizes = sizes
        .split_whitespace()
        .map(|word| parse_integer(word, size_line, 0, MAX_COUNT))
        .collect::<Result<Vec<_>>>()?;
    let (rows, columns, count) = match (&sizes[..], banner.coordinate, banner.symmetry) {
        (&[rows, columns, ..], _, symmetry) if rows != columns && symmetry != Symmetry::General => {
            return Err(at_line(
                Code::NotSquare,
                size_line,
                format_args!("is {rows}×{columns}, so it cannot have a symmetry"),
            ));
        }
        (&[rows, columns, count], true, _) => (rows, columns, count as u64),
        (&[rows, columns], false, Symmetry::General) => (rows, columns, rows as u64 * columns as u64),
        (&[n, _], false, Symmetry::Skew) => (n, n, n as u64 * (n as u64).saturating_sub(1) / 2),
        (&[n, _], false, _) => (n, n, n as u64 * (n as u64 + 1) / 2),
        _ => {
            return Err(at_line(
                Code::UnreadableFile,
                size_line,
                "must give rows, columns and, for coordinates, the number of entries",
            ));
        }
    };

    // Array storage runs down each column, starting at the diagonal (or just below it) if there is a symmetry.
    let first_row = |column: usize| {
        if banner.symmetry == Symmetry::General { 0 } else { column + usize::from(banner.symmetry == Symmetry::Skew) }
    };
    let mut positions = (0..columns).flat_map(|column| (first_row(column)..rows).map(move |row| (row, column)));
    let (width, mut entries, mut read) = (banner.parts + if banner.coordinate { 2 } else { 0 }, Vec::new(), 0);
    let mut words = Vec::new();
    for (line, text) in lines {
        words.clear();
        words.extend(text.split_whitespace());
        if words.len() != width && (banner.coordinate || words.len() % width != 0) {
            return Err(at_line(
                Code::Ragged,
                line,
                format_args!("has {} numbers, where an entry has {width}", words.len()),
            ));
        }
        for words in words.chunks(width) {
            read += 1;
            if read > count {
                return Err(at_line(
                    Code::Ragged,
                    line,
                    format_args!("has more than the {count} entries that were declared"),
                ));
            }
            let (row, column) = match banner.coordinate {
                true => (parse_integer(words[0], line, 1, rows)? - 1, parse_integer(words[1], line, 1, columns)? - 1),
                false => positions.next().unwrap_or_default(),
            };
            let number = value(&words[width - banner.parts..], line)?;
            entries.push((row, column, number));
            entries.extend(
                mirrored(number, banner.symmetry).filter(|_| row != column).map(|number| (column, row, number)),
            );
        }
    }
    if read < count {
        return Err(unreadable(format!("is cut short: it declares {count} entries and has {read}")));
    }
    Ok(Grid::new(rows, columns, Cells::Sparse(entries)))
}

fn banner(line: &str) -> Result<Banner> {
    let line = line.to_lowercase();
    let words: Vec<&str> = line.split_whitespace().collect();
    let wrong = || {
        unreadable(format!(
            "must start with a line like \"%%MatrixMarket matrix coordinate real general\", not {:?}",
            excerpt(&line, 80)
        ))
    };
    let ["%%matrixmarket" | "%matrixmarket", "matrix", format @ ("coordinate" | "array"), field, symmetry] = words[..]
    else {
        return Err(wrong());
    };
    let parts = match field {
        "pattern" if format == "coordinate" => 0,
        "real" | "double" | "integer" | "unsigned-integer" => 1,
        "complex" => 2,
        _ => return Err(wrong()),
    };
    let symmetry = match symmetry {
        "general" => Symmetry::General,
        "symmetric" => Symmetry::Symmetric,
        "skew-symmetric" => Symmetry::Skew,
        "hermitian" => Symmetry::Hermitian,
        _ => return Err(wrong()),
    };
    Ok(Banner { coordinate: format == "coordinate", parts, symmetry })
}

fn value(words: &[&str], line: usize) -> Result<Number> {
    let part = |word: &str| {
        // Fortran writes its exponents with a D.
        let number = word.parse().or_else(|_| word.replace(['d', 'D'], "e").parse());
        number.map_err(|_| {
            at_line(Code::WrongType, line, format_args!("has {:?} where a number must be", excerpt(word, 40)))
        })
    };
    Ok(match *words {
        [re, im] => Number { re: part(re)?, im: part(im)? },
        [re] => Number::real(part(re)?),
        _ => Number::real(1.0),
    })
}

/// The entry that a symmetry implies on the other side of the diagonal.
fn mirrored(Number { re, im }: Number, symmetry: Symmetry) -> Option<Number> {
    match symmetry {
        Symmetry::General => None,
        Symmetry::Symmetric => Some(Number { re, im }),
        Symmetry::Skew => Some(Number { re: -re, im: -im }),
        Symmetry::Hermitian => Some(Number { re, im: -im }),
    }
}

//! What the parsers of line-based formats share: Matrix Market, hMETIS and the graph formats.

use signwalk_model::{Code, InputError, excerpt};

use crate::Result;

/// The largest size or count that a file may declare.
pub(super) const MAX_COUNT: usize = u32::MAX as usize;

/// The lines that are not comments, trimmed, each with its number from 1. Blank lines are included.
pub(super) fn data_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.starts_with(['%', '#']))
}

/// An error about one line.
pub(super) fn at_line(code: Code, line: usize, cause: impl std::fmt::Display) -> InputError {
    InputError::new(code, format!("at line {line} {cause}"))
}

/// Parses a whole number from `least` to `most`.
pub(super) fn parse_integer(word: &str, line: usize, least: usize, most: usize) -> Result<usize> {
    match word.parse::<usize>() {
        Ok(number) if (least..=most).contains(&number) => Ok(number),
        Ok(number) => {
            Err(at_line(Code::IndexOutOfRange, line, format_args!("has {number}, which is not from {least} to {most}")))
        }
        Err(_) => Err(at_line(
            Code::WrongType,
            line,
            format_args!("has {:?} where a whole number must be", excerpt(word, 40)),
        )),
    }
}

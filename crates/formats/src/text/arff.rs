//! Weka's ARFF files, dense and sparse.
//!
//! After `@relation`, an `@attribute` line declares each column, with its values in braces if it is nominal. `@data` is
//! followed by a line for each item: either all its values, or in braces the indices and values that are not 0.

use signwalk_model::{Code, InputError, excerpt};

use super::{DataFrame, Row};
use crate::reading::Delimiter;
use crate::{Context, Result, remarks};

struct Attribute {
    name: String,
    /// The first of its declared values, which is the one that a sparse row leaves out. `None` unless it is nominal.
    first_value: Option<String>,
}

/// The lines that are neither blank nor comments, each with its number.
fn lines(text: &str) -> impl Iterator<Item = (&str, usize)> {
    text.lines().map(str::trim).zip(1..).filter(|(line, _)| !line.is_empty() && !line.starts_with('%'))
}

fn after_keyword<'a>(line: &'a str, keyword: &str) -> Option<&'a str> {
    let (start, rest) = line.split_at_checked(keyword.len())?;
    (start.eq_ignore_ascii_case(keyword) && !rest.starts_with(char::is_alphanumeric)).then(|| rest.trim_start())
}

pub(crate) fn is_arff(text: &str) -> bool {
    let first = text.split(['\n', '\r']).map(str::trim).find(|line| !line.is_empty() && !line.starts_with('%'));
    first.is_some_and(|line| after_keyword(line, "@relation").is_some())
}

fn at_line(line: usize, code: Code, cause: &str) -> InputError {
    InputError::new(code, format!("at row {line} {cause}"))
}

/// Splits the first value off `text`. An unquoted value runs up to the first character for which `ends` holds.
fn value(text: &str, line: usize, ends: impl Fn(char) -> bool) -> Result<(String, &str)> {
    let text = text.trim_start();
    let Some(quote) = text.chars().next().filter(|letter| ['\'', '"'].contains(letter)) else {
        let (value, rest) = text.split_at(text.find(ends).unwrap_or(text.len()));
        return Ok((value.trim_end().to_owned(), rest));
    };
    let (mut value, mut letters) = (String::new(), text[1..].chars());
    while let Some(letter) = letters.next() {
        match letter {
            _ if letter == quote => return Ok((value, letters.as_str())),
            '\\' => value.extend(letters.next().map(|escaped| match escaped {
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                other => other,
            })),
            _ => value.push(letter),
        }
    }
    Err(at_line(line, Code::Ragged, "has a quote that is never closed"))
}

fn attribute(declaration: &str, line: usize) -> Result<Attribute> {
    let (name, rest) = value(declaration, line, |letter| letter.is_whitespace() || letter == '{')?;
    if after_keyword(rest.trim_start(), "relational").is_some() {
        return Err(at_line(
            line,
            Code::UnreadableFile,
            "declares a relational attribute, whose cells are tables themselves",
        ));
    }
    let values = rest.trim_start().strip_prefix('{');
    let first_value = values.map(|values| value(values, line, |letter| ",}".contains(letter))).transpose()?;
    Ok(Attribute { name, first_value: first_value.map(|first| first.0) })
}

/// Commas separate the values, or in a line with none, spaces do. A weight, as in `{0.5}`, may follow them.
fn dense_cells(mut rest: &str, line: usize) -> Result<Vec<String>> {
    let (mut cells, has_commas) = (Vec::new(), rest.contains(','));
    while !rest.trim_start().starts_with('{') {
        let (cell, after) = value(rest, line, |letter| letter == ',' || (!has_commas && letter.is_whitespace()))?;
        cells.push(cell);
        rest = after.trim_start();
        if rest.is_empty() || rest.starts_with('%') {
            break;
        }
        rest = rest.strip_prefix(',').unwrap_or(rest);
    }
    Ok(cells)
}

/// Parses a sparse row such as `{1 0.5, 4 yes}`. `rest` starts after the opening brace.
fn sparse_cells(mut rest: &str, line: usize, attributes: &[Attribute]) -> Result<Vec<String>> {
    let unlisted = |attribute: &Attribute| attribute.first_value.clone().unwrap_or_else(|| "0".to_owned());
    let mut cells: Vec<String> = attributes.iter().map(unlisted).collect();
    loop {
        rest = rest.trim_start_matches(|letter: char| letter == ',' || letter.is_whitespace());
        if rest.starts_with('}') {
            return Ok(cells);
        }
        if rest.is_empty() {
            return Err(at_line(line, Code::Ragged, "has a brace that is never closed"));
        }
        let (index, after) = value(rest, line, char::is_whitespace)?;
        let Some(cell) = index.parse().ok().and_then(|index: usize| cells.get_mut(index)) else {
            let (index, last) = (excerpt(&index, 40), attributes.len() - 1);
            let cause = format!("has the index {index:?}, and the attributes are numbered 0 to {last}");
            return Err(at_line(line, Code::IndexOutOfRange, &cause));
        };
        (*cell, rest) = value(after, line, |letter| ",}".contains(letter))?;
    }
}

/// The attributes' names, which of them are nominal, and the items. `text` ends its lines in line feeds.
pub(crate) fn parse(text: &str, context: &Context) -> Result<(Vec<String>, Vec<usize>, Vec<Row>)> {
    let (mut lines, mut attributes) = (lines(text).skip(1), Vec::new());
    for (text, line) in lines.by_ref().take_while(|(text, _)| after_keyword(text, "@data").is_none()) {
        let stray = || at_line(line, Code::UnreadableFile, "is neither an @attribute nor the @data that ends them");
        attributes.push(attribute(after_keyword(text, "@attribute").ok_or_else(stray)?, line)?);
    }
    if attributes.is_empty() {
        return Err(InputError::new(Code::Empty, "declares no @attribute"));
    }
    let (mut rows, mut bytes) = (Vec::new(), 0);
    for (text, line) in lines {
        let cells = match text.strip_prefix('{') {
            Some(inside) => sparse_cells(inside, line, &attributes)?,
            None => dense_cells(text, line)?,
        };
        if cells.len() != attributes.len() {
            let cause = format!("has {} values for {} attributes", cells.len(), attributes.len());
            return Err(at_line(line, Code::Ragged, &cause));
        }
        // A short sparse line can expand to a long row, so the size is checked as the rows are made.
        bytes += cells.iter().map(|cell| cell.len() + size_of::<usize>()).sum::<usize>();
        context.check_size(bytes as f64 / 8.0)?;
        rows.push(Row { line, cells: cells.into(), ..Row::default() });
    }
    let nominal = (0..attributes.len()).filter(|&column| attributes[column].first_value.is_some()).collect();
    Ok((attributes.into_iter().map(|attribute| attribute.name).collect(), nominal, rows))
}

impl DataFrame {
    pub fn of_arff(text: &str, file: &str, context: &mut Context) -> Result<Self> {
        let (names, nominal, rows) = parse(text, context)?;
        if rows.is_empty() {
            return Err(InputError::new(Code::Empty, "has no rows of data"));
        }
        let frame = Self::of_raw_rows(rows, file, Delimiter::Comma);
        let has_weight = |line: &str| !line.starts_with('@') && line.ends_with('}') && line.rfind('{') > Some(0);
        if let Some((_, line)) = lines(text).find(|(line, _)| has_weight(line)) {
            frame.remark(context, remarks::file::item_weights_ignored(line));
        }
        Ok(Self { raw_columns: (0..names.len()).collect(), header: Some(names), nominal, ..frame })
    }
}

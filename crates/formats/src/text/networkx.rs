//! The lists of edges that NetworkX writes, with a dictionary of attributes after each: `0 1 {'weight': 2}`.

use std::collections::HashMap;

use signwalk_model::{Code, InputError};

use super::cells::Row;
use super::number::is_number;
use crate::reading::Delimiter;
use crate::{Context, Result, remarks};

/// Rows under a header, or `None` if the text is no such list. As in NetworkX, the one weighting is `weight`, which is
/// 1 where it is absent; `columns` may choose other attributes.
pub(super) fn rows(text: &str, file: &str, context: &mut Context) -> Result<Option<Vec<Row>>> {
    let mut edges = Vec::new();
    for (line, text) in
        (1..).zip(text.lines().map(str::trim)).filter(|(_, text)| !text.is_empty() && !text.starts_with('#'))
    {
        let Some((ends, attributes)) = text.strip_suffix('}').and_then(|text| text.split_once('{')) else {
            return Ok(None);
        };
        let mark = Delimiter::MARKS.into_iter().map(Delimiter::letter).find(|&mark| ends.ends_with(mark));
        let ends = ends.split(mark.unwrap_or(' ')).filter(|end| !end.is_empty());
        edges.push((line, ends.collect::<Vec<_>>(), numbers_in(attributes)));
    }
    if let Some((line, ends, _)) = edges.iter().find(|edge| edge.1.len() != 2 && !context.reading.as_first_release()) {
        let cause = format!(
            "at row {line} has {} words where two vertices must be; if names have spaces, write it \
             with delimiter=\",\"",
            ends.len()
        );
        return Err(InputError::new(Code::Ragged, cause));
    }
    let mut names: Vec<&str> = edges.iter().flat_map(|edge| edge.2.keys().copied()).collect();
    names.sort_unstable();
    names.dedup();
    if context.reading.columns.is_empty() {
        if let Some(other) = names.iter().find(|&&name| name != "weight") {
            context.remark(file, remarks::edge_list::attributes_ignored(other));
        }
        names.retain(|&name| name == "weight");
    }
    context.check_size(edges.len() as f64 * names.len() as f64)?;
    let header = Row { cells: ["source", "target"].iter().chain(&names).collect(), ..Row::default() };
    let row = |(line, ends, numbers): &(usize, Vec<&str>, HashMap<&str, &str>)| {
        let value = |&name: &&str| numbers.get(name).copied().unwrap_or(if name == "weight" { "1" } else { "" });
        Row { line: *line, cells: ends.iter().copied().chain(names.iter().map(value)).collect(), ..Row::default() }
    };
    Ok((!edges.is_empty()).then(|| [header].into_iter().chain(edges.iter().map(row)).collect()))
}

/// The numeric attributes in a dictionary. A `weight` is kept whatever its value, so that a bad one is refused later.
fn numbers_in(attributes: &str) -> HashMap<&str, &str> {
    let mut numbers = HashMap::new();
    for (name, value) in attributes.split(',').filter_map(|attribute| attribute.split_once(':')) {
        // NumPy prints its own as np.float64(2.0).
        let value = value.strip_suffix(')').and_then(|call| call.split_once('(')).map_or(value, |call| call.1).trim();
        let name = name.trim().trim_matches(['\'', '"']);
        if name == "weight" || is_number(value) {
            numbers.insert(name, value);
        }
    }
    numbers
}

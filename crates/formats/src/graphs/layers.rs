//! The layers of a multiplex list of edges, each of which is a weighting.
//!
//! Two forms are usual: `layer u v weight`, and the extended list `node layer node layer weight` of muxViz. With no
//! header, either could be two vertices and their weightings, so it is told by what its columns have in common.

use std::collections::{HashMap, HashSet};

use signwalk_model::{Code, InputError, excerpt};

use super::list::EdgeList;
use crate::text::Sheet;
use crate::text::number::is_number;
use crate::text::words::names_a_layer;
use crate::{Context, Result, columns, remarks};

/// Where an extended list has its layers.
const EXTENDED: [usize; 2] = [1, 3];
/// A first column with more values than this holds vertices.
const MOST_LAYERS: usize = 1000;
/// Fewer rows than this can show a pattern by chance.
const CONVINCING_ROWS: usize = 20;

/// How well the first column fits layers.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Evidence {
    None,
    Some,
    Strong,
}

/// The columns that the user named.
pub(super) fn chosen(choices: &[String], sheet: &Sheet) -> Result<Vec<usize>> {
    if choices == ["none"] {
        return Ok(Vec::new());
    }
    let layers = columns::chosen(choices, sheet.width(), sheet.header.as_deref())?;
    match layers[..] {
        [only] if EXTENDED.contains(&only) && is_extended(sheet) => Ok(EXTENDED.to_vec()),
        [_, _, _, ..] => {
            Err(InputError::new(Code::InvalidOption, "can have one column for `layer`, or one for each end"))
        }
        _ => Ok(layers),
    }
}

/// The columns that the file shows to be layers.
pub(super) fn detected(sheet: &Sheet, context: &mut Context) -> Result<Vec<usize>> {
    let headings = sheet.header.iter().flatten().enumerate();
    let headed: Vec<usize> = headings.filter(|(_, name)| names_a_layer(name)).map(|(column, _)| column).collect();
    if matches!(headed.len(), 1 | 2) && sheet.width() >= headed.len() + 2 {
        return Ok(headed);
    }
    let ends_are_elsewhere = sheet.has_index || sheet.named_ends().is_some_and(|ends| ends != [0, 2]);
    if !ends_are_elsewhere && is_extended(sheet) {
        sheet.remark(context, remarks::edge_list::extended_layers(EXTENDED.map(|column| sheet.column_name(column))));
        return Ok(EXTENDED.to_vec());
    }
    if sheet.header.is_some() || sheet.has_index {
        return Ok(Vec::new());
    }
    if sheet.width() == 5 && sheet.height() > 3 && 2 * rows_within_a_layer(sheet).count() > sheet.height() {
        let cause =
            "has the same in columns 2 and 4 on most rows, so those may be layers; set `layer` to 2,4 or to none";
        return Err(InputError::new(Code::AmbiguousText, cause));
    }
    let is_named_so = sheet.file_name().to_lowercase().contains("multiplex");
    let evidence = evidence_of_leading_layers(sheet);
    let is_likely = match sheet.width() {
        4 => evidence == Evidence::Strong || (is_named_so && holds_vertices(sheet, 2)),
        _ => is_named_so && evidence >= Evidence::Some,
    };
    if is_likely {
        sheet.remark(context, remarks::edge_list::leading_layers(&sheet.column_name(0)));
        return Ok(vec![0]);
    }
    if evidence >= Evidence::Some {
        sheet.remark(context, remarks::edge_list::possible_layers(&sheet.column_name(0)));
    }
    Ok(Vec::new())
}

fn rows_within_a_layer(sheet: &Sheet) -> impl Iterator<Item = usize> {
    (0..sheet.height()).filter(|&row| sheet.cell(row, EXTENDED[0]) == sheet.cell(row, EXTENDED[1]))
}

/// Whether each row stays within a layer, or couples a node to itself in another.
fn is_extended(sheet: &Sheet) -> bool {
    let agree = |row: usize, [a, b]: [usize; 2]| sheet.cell(row, a) == sheet.cell(row, b);
    if !matches!(sheet.width(), 4 | 5) || !(0..sheet.height()).all(|row| agree(row, EXTENDED) || agree(row, [0, 2])) {
        return false;
    }
    let layers: HashSet<&str> = rows_within_a_layer(sheet).map(|row| sheet.cell(row, EXTENDED[0])).collect();
    let are_known = EXTENDED.into_iter().flat_map(|column| sheet.column(column)).all(|layer| layers.contains(layer));
    are_known && (2..sheet.height()).contains(&layers.len())
}

fn holds_vertices(sheet: &Sheet, column: usize) -> bool {
    sheet.column(column).all(|cell| cell.parse::<u64>().is_ok() || !is_number(cell))
}

/// Layers come one after another, and the next two columns draw on the same vertices. Were the first column a vertex,
/// the list would have loops and repeated pairs.
fn evidence_of_leading_layers(sheet: &Sheet) -> Evidence {
    let rows = sheet.height();
    if !matches!(sheet.width(), 3 | 4) {
        return Evidence::None;
    }
    let starts = (0..rows).filter(|&row| row == 0 || sheet.cell(row, 0) != sheet.cell(row - 1, 0));
    let layers: Vec<&str> = starts.map(|row| sheet.cell(row, 0)).take(MOST_LAYERS + 1).collect();
    if !(2..=MOST_LAYERS.min(rows / 2)).contains(&layers.len())
        || layers.iter().collect::<HashSet<_>>().len() < layers.len()
        || sheet.column(1).zip(sheet.column(2)).any(|(u, v)| u == v)
        || !holds_vertices(sheet, 2)
    {
        return Evidence::None;
    }
    let [tails, heads] = [1, 2].map(|column| sheet.column(column).collect::<HashSet<_>>());
    let pairs: HashSet<(&str, &str)> = sheet.column(0).zip(sheet.column(1)).filter(|(u, v)| u != v).collect();
    let (oddities, shared) = (rows - pairs.len(), tails.intersection(&heads).count());
    if oddities == 0 || 3 * shared < tails.len().min(heads.len()) || heads.len() <= layers.len() {
        Evidence::None
    } else if rows >= CONVINCING_ROWS && 4 * oddities >= rows && heads.len() >= 2 * layers.len() {
        Evidence::Strong
    } else {
        Evidence::Some
    }
}

/// The rows of each layer, in the order in which the layers first appear. A row that joins two layers is in neither.
pub(super) fn divide(list: EdgeList, sheet: &Sheet, columns: &[usize], context: &mut Context) -> Result<Vec<EdgeList>> {
    let (mut names, mut places, mut layer_of) = (Vec::new(), HashMap::new(), Vec::new());
    for row in 0..sheet.height() {
        if let Some(&column) = columns.iter().find(|&&column| sheet.cell(row, column).is_empty()) {
            return Err(sheet.at_cell(Code::NotFinite, row, column, "is empty, where a layer must be"));
        }
        let layer = sheet.cell(row, columns[0]);
        let is_within = columns.iter().all(|&column| sheet.cell(row, column) == layer);
        if is_within && !places.contains_key(layer) {
            places.insert(layer, names.len());
            names.push(if is_number(layer) { format!("layer {layer}") } else { excerpt(layer, 200) });
        }
        layer_of.push(is_within.then(|| places[layer]));
    }
    let between: Vec<usize> =
        (0..sheet.height()).filter(|&row| layer_of[row].is_none()).map(|row| sheet.line(row)).collect();
    if !between.is_empty() {
        sheet.remark(context, remarks::edge_list::rows_between_layers(between));
    }
    // Each layer gets the headings of the weightings.
    let heading_bytes: usize = list.weighting_names.iter().flatten().map(String::len).sum();
    context.check_size(names.len() as f64 * (heading_bytes + list.file.len()) as f64 / 8.0)?;
    Ok(list.into_layers(&layer_of, names))
}

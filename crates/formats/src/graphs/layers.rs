//! Finds the layer columns of a multiplex list of edges, and splits the list by layer. Each layer becomes a weighting.
//!
//! Two forms are usual: `layer u v weight`, and muxViz's extended list `node layer node layer weight`. A heading such
//! as `layer` settles the matter. Without one, either form could also be two vertices and their weights, so the layers
//! are inferred from patterns in the columns, and a remark or a refusal tells the user.

use std::collections::{HashMap, HashSet};

use signwalk_model::{Code, InputError, excerpt};

use super::list::EdgeList;
use crate::text::DataFrame;
use crate::text::number::is_number;
use crate::text::words::names_a_layer;
use crate::{Context, Result, columns, remarks};

/// The indices of the two layer columns of an extended list.
const EXTENDED: [usize; 2] = [1, 3];
/// A first column with more distinct values than this is not taken for layers. Raising it allows more layers.
const MAX_LAYERS: usize = 1000;
/// The fewest rows that give strong evidence of layers. Raising it leaves more short lists read as plain edges.
const CONVINCING_ROWS: usize = 20;
/// Columns 2 and 3 look like an edge's ends if at least one in this many vertices of the column with fewer is in both.
/// Raising it finds layers more readily.
const SHARED_VERTICES_ONE_IN: usize = 3;
/// The evidence is strong only if at least one row in this many would otherwise be a self-loop or a repeated pair.
/// Raising it finds layers more readily.
const ANOMALIES_ONE_IN: usize = 4;

/// How strongly the data suggest that the first column holds layers.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Evidence {
    None,
    Some,
    Strong,
}

/// The layer columns that the user named in the option `layer`.
pub(super) fn chosen(choices: &[String], frame: &DataFrame) -> Result<Vec<usize>> {
    if choices == ["none"] {
        return Ok(Vec::new());
    }
    let layers = columns::chosen(choices, frame.width(), frame.header.as_deref())?;
    match layers[..] {
        [only] if EXTENDED.contains(&only) && is_extended(frame) => Ok(EXTENDED.to_vec()),
        [_, _, _, ..] => {
            Err(InputError::new(Code::InvalidOption, "can have one column for `layer`, or one for each end"))
        }
        _ => Ok(layers),
    }
}

/// The layer columns that the headings or the data suggest; empty if there are none.
pub(super) fn detected(frame: &DataFrame, context: &mut Context) -> Result<Vec<usize>> {
    let headings = frame.header.iter().flatten().enumerate();
    let headed: Vec<usize> = headings.filter(|(_, name)| names_a_layer(name)).map(|(column, _)| column).collect();
    if matches!(headed.len(), 1 | 2) && frame.width() >= headed.len() + 2 {
        return Ok(headed);
    }
    let ends_are_elsewhere = frame.has_index || frame.named_ends().is_some_and(|ends| ends != [0, 2]);
    if !ends_are_elsewhere && is_extended(frame) {
        frame.remark(context, remarks::edge_list::extended_layers(EXTENDED.map(|column| frame.column_name(column))));
        return Ok(EXTENDED.to_vec());
    }
    if frame.header.is_some() || frame.has_index {
        return Ok(Vec::new());
    }
    if frame.width() == 5 && frame.height() > 3 && 2 * rows_within_a_layer(frame).count() > frame.height() {
        let cause =
            "has the same in columns 2 and 4 on most rows, so those may be layers; set `layer` to 2,4 or to none";
        return Err(InputError::new(Code::AmbiguousText, cause));
    }
    let is_named_so = frame.file_name().to_lowercase().contains("multiplex");
    let evidence = evidence_of_leading_layers(frame);
    let is_likely = match frame.width() {
        4 => evidence == Evidence::Strong || (is_named_so && holds_vertices(frame, 2)),
        _ => is_named_so && evidence >= Evidence::Some,
    };
    if is_likely {
        frame.remark(context, remarks::edge_list::leading_layers(&frame.column_name(0)));
        return Ok(vec![0]);
    }
    if evidence >= Evidence::Some {
        frame.remark(context, remarks::edge_list::possible_layers(&frame.column_name(0)));
    }
    Ok(Vec::new())
}

fn rows_within_a_layer(frame: &DataFrame) -> impl Iterator<Item = usize> {
    (0..frame.height()).filter(|&row| frame.cell(row, EXTENDED[0]) == frame.cell(row, EXTENDED[1]))
}

/// Whether each row stays within a layer, or couples a node to itself in another.
fn is_extended(frame: &DataFrame) -> bool {
    let agree = |row: usize, [a, b]: [usize; 2]| frame.cell(row, a) == frame.cell(row, b);
    if !matches!(frame.width(), 4 | 5) || !(0..frame.height()).all(|row| agree(row, EXTENDED) || agree(row, [0, 2])) {
        return false;
    }
    let layers: HashSet<&str> = rows_within_a_layer(frame).map(|row| frame.cell(row, EXTENDED[0])).collect();
    let are_known = EXTENDED.into_iter().flat_map(|column| frame.column(column)).all(|layer| layers.contains(layer));
    are_known && (2..frame.height()).contains(&layers.len())
}

fn holds_vertices(frame: &DataFrame, column: usize) -> bool {
    frame.column(column).all(|cell| cell.parse::<u64>().is_ok() || !is_number(cell))
}

/// Weighs the evidence that the first column holds layers.
///
/// Layers come in consecutive blocks of rows, and the next two columns draw on one set of vertices. Also, reading the
/// first two columns as the edges would give self-loops or repeated pairs.
fn evidence_of_leading_layers(frame: &DataFrame) -> Evidence {
    let rows = frame.height();
    if !matches!(frame.width(), 3 | 4) {
        return Evidence::None;
    }
    let starts = (0..rows).filter(|&row| row == 0 || frame.cell(row, 0) != frame.cell(row - 1, 0));
    let layers: Vec<&str> = starts.map(|row| frame.cell(row, 0)).take(MAX_LAYERS + 1).collect();
    if !(2..=MAX_LAYERS.min(rows / 2)).contains(&layers.len())
        || layers.iter().collect::<HashSet<_>>().len() < layers.len()
        || frame.column(1).zip(frame.column(2)).any(|(u, v)| u == v)
        || !holds_vertices(frame, 2)
    {
        return Evidence::None;
    }
    let [tails, heads] = [1, 2].map(|column| frame.column(column).collect::<HashSet<_>>());
    let pairs: HashSet<(&str, &str)> = frame.column(0).zip(frame.column(1)).filter(|(u, v)| u != v).collect();
    let (anomalies, shared) = (rows - pairs.len(), tails.intersection(&heads).count());
    if anomalies == 0 || SHARED_VERTICES_ONE_IN * shared < tails.len().min(heads.len()) || heads.len() <= layers.len() {
        Evidence::None
    } else if rows >= CONVINCING_ROWS && ANOMALIES_ONE_IN * anomalies >= rows && heads.len() >= 2 * layers.len() {
        Evidence::Strong
    } else {
        Evidence::Some
    }
}

/// The rows of each layer, in the order in which the layers first appear. A row that joins two layers is in neither.
pub(super) fn divide(
    list: EdgeList,
    frame: &DataFrame,
    columns: &[usize],
    context: &mut Context,
) -> Result<Vec<EdgeList>> {
    let (mut names, mut indices, mut layer_of) = (Vec::new(), HashMap::new(), Vec::new());
    for row in 0..frame.height() {
        if let Some(&column) = columns.iter().find(|&&column| frame.cell(row, column).is_empty()) {
            return Err(frame.at_cell(Code::NotFinite, row, column, "is empty, where a layer must be"));
        }
        let layer = frame.cell(row, columns[0]);
        let is_within = columns.iter().all(|&column| frame.cell(row, column) == layer);
        if is_within && !indices.contains_key(layer) {
            indices.insert(layer, names.len());
            names.push(if is_number(layer) { format!("layer {layer}") } else { excerpt(layer, 200) });
        }
        layer_of.push(is_within.then(|| indices[layer]));
    }
    let between: Vec<usize> =
        (0..frame.height()).filter(|&row| layer_of[row].is_none()).map(|row| frame.line(row)).collect();
    if !between.is_empty() {
        frame.remark(context, remarks::edge_list::rows_between_layers(between));
    }
    // Each layer gets the headings of the weightings.
    let heading_bytes: usize = list.weighting_names.iter().flatten().map(String::len).sum();
    context.check_size(names.len() as f64 * (heading_bytes + list.file.len()) as f64 / 8.0)?;
    Ok(list.into_layers(&layer_of, names))
}

//! Joins several lists of edges as the weightings of one graph.
//!
//! The graph's edges are the union of theirs, in order of first appearance, and a weighting is 0 on an edge that its
//! list lacks. Where lists repeat a pair, the k-th occurrence in one is matched with the k-th in another.

use std::collections::{HashMap, HashSet};

use signwalk_model::{Code, InputError};

use super::list::{EdgeList, undirected};
use crate::vertex::Vertex;
use crate::{Context, Result, remarks};

pub(super) fn of(mut lists: Vec<EdgeList>, context: &mut Context) -> Result<EdgeList> {
    if let Some(empty) = lists.iter().find(|list| list.edges.is_empty()) {
        return Err(InputError::new(Code::Empty, "has no edges").in_file(&empty.file));
    }
    if lists.len() < 2 {
        return lists.pop().ok_or_else(|| InputError::new(Code::Empty, "holds no graph"));
    }
    let (edges, indices) = matched(&lists);
    let count: usize = lists.iter().map(|list| list.weightings.len().max(1)).sum();
    context.check_size(count as f64 * edges.len() as f64)?;

    let has_several_files = lists.iter().any(|list| list.file != lists[0].file);
    let (mut weightings, mut names) = (Vec::new(), Vec::new());
    for (list, indices) in lists.iter().zip(&indices) {
        for column in 0..list.weightings.len().max(1) {
            let mut weights = vec![0.0; edges.len()];
            for (row, &index) in indices.iter().enumerate() {
                weights[index] = list.weightings.get(column).map_or(1.0, |own| own[row]);
            }
            weightings.push(weights);
            names.push(weighting_name(list, column, has_several_files));
        }
    }
    let mut marks = vec![false; edges.len()];
    for (list, indices) in lists.iter().zip(&indices) {
        for (&is_marked, &index) in list.marks.iter().flatten().zip(indices) {
            marks[index] |= is_marked;
        }
    }
    if has_several_files && edges.len() == lists.iter().map(|list| list.edges.len()).sum::<usize>() {
        context.remarks.push(remarks::graph::no_common_edge());
    }
    let mut seen: HashSet<&Vertex> = edges.as_flattened().iter().collect();
    let isolated = lists.iter().flat_map(|list| &list.isolated).filter(|vertex| seen.insert(vertex)).cloned().collect();
    Ok(EdgeList {
        edges,
        isolated,
        weightings,
        weighting_names: Some(names),
        marks: Some(marks),
        ..EdgeList::default()
    })
}

/// The union's edges, and for each list the indices of its edges among them.
fn matched(lists: &[EdgeList]) -> (Vec<[Vertex; 2]>, Vec<Vec<usize>>) {
    let (mut edges, mut indices, mut index_of) = (Vec::new(), Vec::new(), HashMap::new());
    for list in lists {
        let (mut own_indices, mut listings) = (Vec::new(), HashMap::new());
        for edge in &list.edges {
            let pair = undirected(edge);
            let listing: &mut usize = listings.entry(pair).or_default();
            *listing += 1;
            let index = *index_of.entry((pair, *listing)).or_insert(edges.len());
            if index == edges.len() {
                edges.push(edge.clone());
            }
            own_indices.push(index);
        }
        indices.push(own_indices);
    }
    (edges, indices)
}

/// Names a weighting by its file, its layer and its column, leaving out what does not distinguish it.
fn weighting_name(list: &EdgeList, column: usize, has_several_files: bool) -> String {
    let file = (has_several_files || list.layer.is_none()).then(|| list.file.clone());
    let heading = (list.weightings.len() > 1).then(|| match &list.weighting_names {
        Some(names) => names[column].clone(),
        None => format!("weighting {}", column + 1),
    });
    [file, list.layer.clone(), heading].into_iter().flatten().collect::<Vec<_>>().join(": ")
}

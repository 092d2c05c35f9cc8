//! Chooses what a repeated pair of vertices means when the user has not set `repeats`.
//!
//! Many files list each undirected edge in both directions. If a list does that for every edge, with equal weights,
//! each pair counts once; otherwise repeats stay separate edges. This module also remarks on directed files, whose
//! directions are dropped.

use std::collections::{HashMap, HashSet};

use signwalk_model::Repeats;

use super::list::{EdgeList, undirected};
use crate::remarks::graph::Files;
use crate::{Context, remarks};

/// The rule for repeated pairs. `None` leaves the model's default, which keeps them separate.
pub(super) fn chosen(lists: &[EdgeList], context: &mut Context) -> Option<Repeats> {
    if let Some(files) = files_of(lists.iter().filter(|list| list.is_directed)) {
        context.remarks.push(remarks::graph::directions_dropped(&files));
    }
    if context.reading.repeats.is_some() || context.reading.as_first_release() {
        return context.reading.repeats;
    }
    let (both_ways, others): (Vec<&EdgeList>, Vec<&EdgeList>) = lists.iter().partition(|list| is_both_ways(list));
    let files = files_of(both_ways.into_iter())?;
    // One rule serves all the lists, and it must not merge the parallel edges of another.
    if others.into_iter().any(repeats_a_pair) {
        return None;
    }
    context.remarks.push(remarks::graph::listed_both_ways(&files));
    Some(Repeats::Once)
}

fn files_of<'a>(lists: impl Iterator<Item = &'a EdgeList>) -> Option<Files<'a>> {
    let mut files: Vec<&str> = lists.map(|list| list.file.as_str()).collect();
    files.dedup();
    files.split_first().map(|(first, others)| Files { first, others: others.len() })
}

/// Whether every pair is listed in both directions, always with the same weights. Self-loops are ignored.
fn is_both_ways(list: &EdgeList) -> bool {
    let proper = || list.edges.iter().enumerate().filter(|(_, [u, v])| u != v);
    // Most lists fail at their first edge, which can be checked without building a hash map.
    let is_mirrored = |(_, [u, v]): (usize, &[_; 2])| list.edges.iter().any(|[a, b]| a == v && b == u);
    if !proper().next().is_some_and(is_mirrored) {
        return false;
    }
    let mut pairs = HashMap::with_capacity(list.edges.len() / 2);
    for (row, edge) in proper() {
        let (first_row, directions) = pairs.entry(undirected(edge)).or_insert((row, [false; 2]));
        directions[usize::from(edge[0] < edge[1])] = true;
        if list.weightings.iter().any(|weights| weights[row] != weights[*first_row]) {
            return false;
        }
    }
    pairs.values().all(|(_, directions)| *directions == [true; 2])
}

fn repeats_a_pair(list: &EdgeList) -> bool {
    let mut seen = HashSet::new();
    list.edges.iter().filter(|[u, v]| u != v).any(|edge| !seen.insert(undirected(edge)))
}

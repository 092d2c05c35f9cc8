//! Adjacency lists, as NetworkX's `write_adjlist` and people write them: a line is a vertex and then its neighbours,
//! perhaps after a colon. If both ends list every edge, it is one edge all the same.

use std::collections::{HashMap, HashSet};

use super::list::EdgeList;
use crate::lines::data_lines;
use crate::vertex::Vertex;
use crate::{Context, remarks};

/// The fewest lines from which an adjacency list without colons is recognised, since a weighted triangle can look like
/// one by chance. Raising it reads more small files as lists of edges.
const MIN_LINES_TO_GUESS: usize = 4;
/// If this many first lines all have at most two words, the file is a list of edges. Raising it looks further.
const SAMPLE_LINES: usize = 100;

struct Lists<'a> {
    heads: Vec<&'a str>,
    arcs: Vec<[&'a str; 2]>,
}

pub(super) fn parse(text: &str, file: &str) -> EdgeList {
    Lists::of(text).into_edges(file)
}

/// Tries a file whose format is not declared. It is an adjacency list if each vertex has one line, and either each line
/// has a colon or both ends list every edge.
pub(super) fn guessed(text: &str, file: &str, context: &mut Context) -> Option<EdgeList> {
    let has_colon = |line: &str| line.split_whitespace().take(2).any(|word| word.ends_with(':')) && !line.contains('{');
    let has_colons = filled_lines(text).all(has_colon);
    if !has_colons && filled_lines(text).take(SAMPLE_LINES).all(|line| line.split_whitespace().count() < 3) {
        return None;
    }
    let mut heads = HashSet::new();
    if !filled_lines(text).all(|line| heads.insert(line.split_whitespace().next())) {
        return None;
    }
    let lists = Lists::of(text);
    let is_simple = || lists.arcs.iter().all(|[u, v]| u != v) && lists.heads.len() >= MIN_LINES_TO_GUESS;
    if lists.arcs.is_empty() || !(has_colons || (is_simple() && lists.are_mirrored())) {
        return None;
    }
    context.remark(file, remarks::graph::taken_for_neighbours());
    Some(lists.into_edges(file))
}

fn filled_lines(text: &str) -> impl Iterator<Item = &str> {
    data_lines(text).map(|(_, line)| line).filter(|line| !line.is_empty())
}

impl<'a> Lists<'a> {
    fn of(text: &'a str) -> Self {
        let mut lists = Self { heads: Vec::new(), arcs: Vec::new() };
        for line in filled_lines(text) {
            let words = line.split(|letter: char| letter.is_whitespace() || letter == ',');
            let mut words = words.map(|word| word.trim_matches([':', '[', ']'])).filter(|word| !word.is_empty());
            let Some(head) = words.next() else { continue };
            lists.heads.push(head);
            lists.arcs.extend(words.map(|neighbour| [head, neighbour]));
        }
        lists
    }

    /// Whether every arc is listed in both directions equally often.
    fn are_mirrored(&self) -> bool {
        // Most lists fail at their first arc, which needs no sorting.
        if self.arcs.first().is_some_and(|&[u, v]| !self.arcs.contains(&[v, u])) {
            return false;
        }
        let mut forward = self.arcs.clone();
        let mut backward: Vec<[&str; 2]> = forward.iter().map(|&[u, v]| [v, u]).collect();
        forward.sort_unstable();
        backward.sort_unstable();
        forward == backward
    }

    fn into_edges(self, file: &str) -> EdgeList {
        let mut indices = HashMap::new();
        let mut vertices = Vec::new();
        let mut index_of = |name: &'a str| {
            *indices.entry(name).or_insert_with(|| {
                vertices.push(Vertex::named(name));
                vertices.len() - 1
            })
        };
        for &head in &self.heads {
            index_of(head);
        }
        let mut pairs: Vec<[usize; 2]> = self.arcs.iter().map(|arc| arc.map(&mut index_of)).collect();
        if self.are_mirrored() {
            pairs.retain(|[u, v]| u <= v);
        }
        EdgeList::from_indices(&vertices, &pairs, Vec::new(), file)
    }
}

//! Validates the edges that a tree or a sparsifier must hold.

use std::collections::HashMap;

use signwalk_numerics::Components;

use crate::{Code, Graph, InputError, counted, listed};

/// How many of a cycle's vertices a refusal names.
const NAMED_VERTICES: usize = 12;

impl Graph {
    /// Sets `must_keep`. A repeat that was merged stands for the listing that took its weight.
    pub(crate) fn set_must_keep(&mut self, given: &[usize]) -> Result<(), InputError> {
        let pair = |edge: usize| {
            let [u, v] = self.edges[edge];
            [u.min(v), u.max(v)]
        };
        let mut listings: Option<HashMap<[u32; 2], usize>> = None;
        let mut edges = Vec::with_capacity(given.len());
        for (at, &edge) in given.iter().enumerate() {
            if edge >= self.edges.len() {
                let cause = format!("is {edge}, and the edges are numbered 0 to {}", self.edges.len() - 1);
                return Err(InputError::new(Code::IndexOutOfRange, cause).at(format_args!("[{at}]")));
            }
            let by_pair = || self.proper_edges().map(|edge| (pair(edge), edge)).collect();
            let standing = match self.is_proper(edge) {
                true => Some(edge),
                false => listings.get_or_insert_with(by_pair).get(&pair(edge)).copied(),
            };
            edges.push(standing.ok_or_else(|| {
                let fault = if pair(edge)[0] == pair(edge)[1] { "is a self-loop" } else { "has no weight" };
                let cause = format!("names {}, which {fault}, so no answer holds it", self.describe(edge));
                InputError::new(Code::InvalidOption, cause)
            })?);
        }
        edges.sort_unstable();
        edges.dedup();
        self.must_keep = edges;
        Ok(())
    }

    /// Refuses a `must_keep` that no tree can hold, and names a cycle in it.
    pub(crate) fn check_must_keep_is_a_forest(&self) -> Result<(), InputError> {
        let mut components = Components::new(self.vertices);
        let closes_a_cycle = |&edge: &usize| !components.join(self.ends(edge)[0], self.ends(edge)[1]);
        let Some(last) = self.must_keep.iter().position(closes_a_cycle) else { return Ok(()) };
        let cycle = self.path(&self.must_keep[..last], self.ends(self.must_keep[last]));
        let cause = format!(
            "has a cycle of {}, which no tree holds. It goes through the vertices {}, and {} closes it",
            counted(cycle.len(), "edge", "edges"),
            listed(&cycle, NAMED_VERTICES, |vertex| self.ids[vertex].to_string()),
            self.describe(self.must_keep[last]),
        );
        Err(InputError::new(Code::InvalidOption, cause))
    }

    /// The vertices on the path between two that a `forest` joins.
    fn path(&self, forest: &[usize], [from, to]: [usize; 2]) -> Vec<usize> {
        let mut neighbours = vec![Vec::new(); self.vertices];
        for [u, v] in forest.iter().map(|&edge| self.ends(edge)) {
            neighbours[u].push(v);
            neighbours[v].push(u);
        }
        let mut parents = vec![None; self.vertices];
        let mut pending = vec![to];
        while let Some(vertex) = pending.pop() {
            let parent = parents[vertex];
            for &child in neighbours[vertex].iter().filter(|&&next| Some(next) != parent) {
                parents[child] = Some(vertex);
                pending.push(child);
            }
        }
        std::iter::successors(Some(from), |&vertex| parents[vertex]).collect()
    }

    /// The fewest edges that hold `must_keep` and connect what the graph connects.
    pub fn fewest_spanning(&self) -> usize {
        self.must_keep.len() + self.rank() - self.forest(self.must_keep.iter().copied()).len()
    }
}

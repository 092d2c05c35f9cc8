//! A tree's thinness in the coordinates of a maximum spanning tree, in which no weights are ill-conditioned.
//!
//! Each edge `f` of that tree, called a *branch* as in circuit theory, has the coordinate `√w_f·(z_child − z_parent)`.
//! An edge `e` is then the vector with `±√(w_e / w_f)` on the branches of its path. None of them is lighter than `e`,
//! so no entry exceeds 1, and the branches themselves sum to `I`. So the Laplacian's condition number is at most edges
//! × vertices (Vavasis, *Stable numerical algorithms for equilibrium systems*, 1994).

use signwalk_model::Graph;

use crate::ball::{Ball, Matrix, norm_bound};
use crate::exact::gamma;
use crate::measure::{Measure, Whitener};

/// More than underflow can take from a Laplacian in these coordinates.
const UNDERFLOW: f64 = 1e-290;

/// Measures the thinness of `tree` in one weighting of a connected graph.
pub(super) fn measure(graph: &Graph, weights: &[f64], tree: &[usize]) -> Measure {
    let branches = Branches::new(graph, weights);
    Whitener::new(&branches.laplacian(graph.proper_edges())).measure(&branches.laplacian(tree.iter().copied()), 1.0)
}

/// A maximum spanning tree, rooted at vertex 0. The branch from vertex `v` to its parent has the coordinate `v − 1`.
struct Branches<'a> {
    graph: &'a Graph,
    weights: &'a [f64],
    to_parent: Vec<Branch>,
}

#[derive(Clone, Copy, Default)]
struct Branch {
    parent: usize,
    depth: usize,
    sqrt_weight: f64,
}

impl<'a> Branches<'a> {
    fn new(graph: &'a Graph, weights: &'a [f64]) -> Self {
        let mut neighbours = vec![Vec::new(); graph.vertices];
        for edge in graph.maximum_spanning_forest(weights) {
            let [u, v] = graph.ends(edge);
            neighbours[u].push((v, edge));
            neighbours[v].push((u, edge));
        }
        let (mut to_parent, mut pending) = (vec![Branch::default(); graph.vertices], vec![0]);
        while let Some(vertex) = pending.pop() {
            let Branch { parent, depth, .. } = to_parent[vertex];
            for &(child, edge) in neighbours[vertex].iter().filter(|(other, _)| *other != parent) {
                to_parent[child] = Branch { parent: vertex, depth: depth + 1, sqrt_weight: weights[edge].sqrt() };
                pending.push(child);
            }
        }
        Self { graph, weights, to_parent }
    }

    /// Returns the nonzero entries of an edge's vector.
    fn vector(&self, edge: usize) -> Vec<(usize, f64)> {
        let (mut ends, mut entries) = (self.graph.ends(edge), Vec::new());
        while ends[0] != ends[1] {
            let side = usize::from(self.to_parent[ends[1]].depth > self.to_parent[ends[0]].depth);
            let branch = self.to_parent[ends[side]];
            entries.push((ends[side] - 1, [1.0, -1.0][side] * self.weights[edge].sqrt() / branch.sqrt_weight));
            ends[side] = branch.parent;
        }
        entries
    }

    /// Encloses the Laplacian of some edges in these coordinates.
    fn laplacian(&self, edges: impl Iterator<Item = usize>) -> Ball {
        let order = self.graph.vertices - 1;
        let (mut sum, mut uses) = (Matrix::zeros(order, order), vec![0; order]);
        for vector in edges.map(|edge| self.vector(edge)) {
            for &(j, right) in &vector {
                let column = &mut sum.as_mut_slice()[j * order..][..order];
                vector.iter().for_each(|&(i, left)| column[i] += left * right);
                uses[j] += 1;
            }
        }
        // All paths cross two branches in the same senses, so the terms of an entry have one sign and never cancel.
        let radius = gamma(uses.into_iter().max().unwrap_or(0) + 7) * norm_bound(&sum) + UNDERFLOW;
        Ball::around(sum, radius)
    }
}

//! The lower bound from a tree's two colours.
//!
//! Colour a spanning tree in two, and give vertex `v` the potential `±hᵥ` by its colour. Every tree edge then has the
//! energy `w·(hᵤ + hᵥ)²`. If `L ⪯ λ·D` for the weighted degrees `D`, the whole graph has at most `λ·Σ dᵥhᵥ²`, whatever
//! the colouring. So no tree is thinner than the minimum spanning tree on those energies over that sum. With several
//! weightings, each has its own `h` and `λ`, and both sums run over them all.
//!
//! `λ·D − L` is the Laplacian of the graph with its weights negated and a ground joined to each vertex by `λ·dᵥ`, so a
//! sparse Cholesky factorisation proves it semidefinite. The degrees need not be exact, since any diagonal will do.

use signwalk_model::Graph;
use signwalk_numerics::laplacian::{Numbering, Topology};
use signwalk_numerics::power_of_two;

use super::cholesky::{Pattern, likely_work};
use crate::trees::{check_heights, least_share};
use crate::{LowerBound, Witness};

/// The share by which a stated `λ` is above the one that was proved, for a verifier whose rounding differs.
const VERIFIER_MARGIN: f64 = 1e-7;

/// The check of a `two_colours` witness. It holds the graph with a ground added, and the pattern of its factor.
pub struct ColouringCheck<'a> {
    graph: &'a Graph,
    /// What each edge of `topology` stands for.
    edges: Vec<GroundedEdge>,
    topology: Topology,
    pattern: Pattern,
}

#[derive(Clone, Copy)]
enum GroundedEdge {
    Edge(usize),
    /// The edge from the ground to this vertex.
    Ground(usize),
}

impl<'a> ColouringCheck<'a> {
    /// Prepares the factorisation. Returns `None` if the factor does not fit in memory, or takes more than `work`
    /// nominal nanoseconds.
    pub fn new(graph: &'a Graph, work: f64) -> Option<Self> {
        let order = Numbering::new(graph.vertices, &graph.edges);
        let ground = graph.vertices as u32;
        let own = order.ends.iter().zip(&order.edges).filter(|&(_, &edge)| graph.is_present(edge));
        let mut edges: Vec<([u32; 2], GroundedEdge)> =
            own.map(|(&ends, &edge)| (ends, GroundedEdge::Edge(edge))).collect();
        edges.extend(
            (0..).zip(&order.vertices).map(|(number, &vertex)| ([number, ground], GroundedEdge::Ground(vertex))),
        );
        edges.sort_by_key(|edge| edge.0);
        let (ends, edges) = edges.into_iter().unzip();
        let topology = Topology::new(graph.vertices + 1, ends);
        if likely_work(&topology) > work {
            return None;
        }
        let pattern = Pattern::new(&topology).filter(|pattern| pattern.work() <= work)?;
        Some(Self { graph, edges, topology, pattern })
    }

    /// Returns the bound that these heights and `λ` prove, less a margin for a verifier whose rounding differs.
    pub fn accept(&self, heights: Vec<Vec<f64>>, lambdas: &[f64]) -> Option<LowerBound> {
        let value = self.bound(&heights, lambdas).ok().filter(|value| value.is_finite())?;
        // The verifier's factorisation must succeed too.
        let lambdas = lambdas.iter().map(|lambda| lambda * (1.0 + VERIFIER_MARGIN)).collect();
        Some(LowerBound {
            value: value * (1.0 - 2.0 * VERIFIER_MARGIN),
            witness: Witness::TwoColours { heights, lambdas },
        })
    }

    /// The bound from each weighting's heights `h` and its `λ`.
    pub(crate) fn bound(&self, heights: &[Vec<f64>], lambdas: &[f64]) -> Result<f64, String> {
        let graph = self.graph;
        check_heights(graph, heights)?;
        if lambdas.len() != heights.len() || !lambdas.iter().all(|lambda| (1.0..=2.5).contains(lambda)) {
            return Err(format!("it needs {} lambdas, each from 1 to 2.5", heights.len()));
        }
        let mut graph_energies = Vec::new();
        for (weighting, (heights, &lambda)) in heights.iter().zip(lambdas).enumerate() {
            let roots = self.proved_diagonal(&graph.weightings[weighting], lambda);
            let roots = roots.ok_or_else(|| format!("L ⪯ {lambda:?}·D cannot be proved in weighting {weighting}"))?;
            graph_energies.extend(roots.iter().zip(heights).map(|(root, height)| (root * height).powi(2)));
        }
        Ok(least_share(graph, &graph.colour_energies(heights), &graph_energies, heights.len() + 8))
    }

    /// Returns the square roots of the entries of `λ·D`, if that is proved to be at least the Laplacian of `weights`.
    fn proved_diagonal(&self, weights: &[f64], lambda: f64) -> Option<Vec<f64>> {
        let graph = self.graph;
        let unit = power_of_two(graph.proper_edges().map(|edge| weights[edge]).fold(0.0, f64::max));
        let scaled: Vec<f64> = weights.iter().map(|weight| weight / unit).collect();
        let diagonal: Vec<f64> = graph.degrees(&scaled, graph.proper_edges()).iter().map(|d| lambda * d).collect();
        let has_edge = graph.degrees(weights, graph.proper_edges());
        let weight_of = |&edge: &GroundedEdge| match edge {
            GroundedEdge::Edge(edge) => -scaled[edge],
            GroundedEdge::Ground(vertex) if has_edge[vertex] > 0.0 => diagonal[vertex],
            // The row of a vertex with no edge is apart from all others, and any positive entry stands in for it.
            GroundedEdge::Ground(_) => 1.0,
        };
        let signed_weights: Vec<f64> = self.edges.iter().map(weight_of).collect();
        let sizes: Vec<f64> = signed_weights.iter().map(|weight| weight.abs()).collect();
        self.pattern.prove(&self.topology, &signed_weights, &sizes)?;
        Some(diagonal.iter().map(|entry| entry.sqrt() * unit.sqrt()).collect())
    }
}

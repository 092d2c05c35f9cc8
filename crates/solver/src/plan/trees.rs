//! The plan for a tree: the greedy on the whole graph, the greedy after halving, and edge swaps on the thinner tree.
//! A block of up to about a thousand vertices that is searched on probes ends with dense swaps.

use signwalk_model::Graph;

use super::{Plan, Planner, effort};
use crate::budget::{Budget, costs};
use crate::family::{GraphFamily, Network};
use crate::probes::{GraphProbes, Probed};
use crate::tree::{Block, Prepared, Signer, affordable_rounds, possible_rounds};
use crate::walk::sweep_cost;

/// Shares of the work when swaps follow. Halving seldom makes the better tree, so its share is small.
const GREEDY: f64 = 0.1;
const HALVING: f64 = 0.2;
/// The same with no dense matrix, where the greedy is one sort.
const SPARSE_GREEDY: f64 = 0.005;
const SPARSE_HALVING: f64 = 0.06;

/// The edges that the solves for a sparse block's leverages may read together.
const LEVERAGE_EDGES: usize = 100_000;
/// From this many vertices on, probes halve better than the dense walk does.
const PROBED_VERTICES: usize = 100;
/// A large graph may have thousands of blocks, so only the smallest get the dense search throughout.
const SMALL_BLOCK: usize = 60;
/// After the search on probes, dense swaps gain up to 5% on tori and expanders. They run if the work affords so many
/// for each vertex, and the matrices of all weightings have at most so many entries.
const LEAST_SWAPS_PER_VERTEX: f64 = 3.0;
const MAX_DENSE_ENTRIES: usize = 1_500_000;
/// Their share of the swaps' work, on a graph with patches and on one without.
const DENSE_AFTER_PATCHES: f64 = 0.6;
const DENSE_AFTER_RESAMPLING: f64 = 0.8;

pub(crate) enum TreeStep<'a> {
    Greedy,
    Halve(Halving<'a>),
    Swaps,
}

/// Halving rounds, and then the greedy in the first and the last of their subgraphs.
pub(crate) struct Halving<'a> {
    pub signer: Signer<'a>,
    pub rounds: usize,
    /// Whether the result lists the edges that each round kept.
    pub lists_edges: bool,
}

impl Halving<'_> {
    /// The rounds' share of its work.
    pub const ROUNDS: f64 = 0.8;
}

impl<'a> Planner<'a> {
    /// The edges of each piece that is searched by itself. Rounds that the user asks to see are of the whole graph.
    pub fn blocks_of(self, graph: &Graph) -> Vec<Vec<usize>> {
        if self.options.halving_edges || self.needs_dense() {
            vec![graph.proper_edges().collect()]
        } else {
            graph.blocks()
        }
    }

    /// Whether a tree whose thinness is pinned is made thin at the lower levels of leverage too.
    pub fn scales(self) -> bool {
        !self.follows_paper()
    }

    pub fn polishes(self) -> bool {
        self.options.polishes()
    }

    /// A dense step costs as much in a weighting of few edges as in any, so the layers of a multiplex graph get probes.
    pub(super) fn is_dense(self, graph: &Graph, vertices: usize) -> bool {
        let is_full = || 2.0 * weightings_per_edge(&graph.weightings) >= graph.weightings.len() as f64;
        self.needs_dense() || vertices <= SMALL_BLOCK || (!graph.is_large() && is_full())
    }

    /// Whether a block that is searched on probes with this much work can end with dense swaps.
    pub(super) fn affords_dense_swaps(vertices: usize, weightings: usize, work: f64) -> bool {
        work >= LEAST_SWAPS_PER_VERTEX * vertices as f64 * costs::tree::swap(weightings, vertices)
            && weightings * vertices * vertices <= MAX_DENSE_ENTRIES
    }

    /// The share of a block's swaps that are dense, after those on probes.
    pub fn dense_share(self, network: &Network, has_patches: bool, budget: Budget) -> Option<f64> {
        Self::affords_dense_swaps(network.vertices, network.weightings.len(), budget.affordable())
            .then_some(if has_patches { DENSE_AFTER_PATCHES } else { DENSE_AFTER_RESAMPLING })
    }

    pub fn prepare(self, graph: &Graph, block: &Network) -> Prepared {
        if self.is_dense(graph, block.vertices) {
            Prepared::Dense(GraphFamily::new(block.clone()))
        } else {
            Prepared::Sparse(GraphProbes::with_leverage_budget(block, LEVERAGE_EDGES))
        }
    }

    pub(super) fn tree_work(self, edges: usize, vertices: usize, weightings: f64) -> f64 {
        let work = if self.needs_dense() { effort::for_dense_tree } else { effort::for_tree };
        work(edges, vertices, weightings, self.options.effort)
    }

    /// The work for each block. Together they get no more than the largest would with all the edges.
    pub fn work_for_blocks(self, graph: &Graph, blocks: &[Block]) -> Vec<f64> {
        let weightings = weightings_per_edge(&graph.weightings);
        let own = |block: &Block| self.tree_work(block.input_edges.len(), block.network.vertices, weightings);
        let own: Vec<f64> = blocks.iter().map(own).collect();
        let edges = blocks.iter().map(|block| block.input_edges.len()).sum();
        let largest = blocks.iter().map(|block| block.network.vertices).max().unwrap_or(1);
        let share = (self.tree_work(edges, largest, weightings) / own.iter().sum::<f64>()).min(1.0);
        own.into_iter().map(|work| share * work).collect()
    }

    /// Swaps alone, on a tree that is there.
    pub fn for_swaps<'b>(self, budget: Budget<'b>) -> Plan<'b, TreeStep<'a>> {
        self.plan(budget, |_, _| vec![(TreeStep::Swaps, 0.0..1.0)])
    }

    pub fn for_tree<'b>(self, network: &Network, prepared: &Prepared, budget: Budget<'b>) -> Plan<'b, TreeStep<'a>> {
        use TreeStep::{Greedy, Halve, Swaps};
        let options = self.options;
        let (greedy, halving, sweep) = match prepared {
            Prepared::Dense(family) => (GREEDY, HALVING, sweep_cost(family)),
            Prepared::Sparse(graph) => (SPARSE_GREEDY, SPARSE_HALVING, graph.sweep_cost()),
        };
        let is_small = matches!(prepared, Prepared::Dense(_)) && network.vertices < PROBED_VERTICES;
        let signer = if is_small || self.needs_dense() { Signer::Dense(self.walk()) } else { Signer::Probes };
        let halve = |most: usize| {
            Halve(Halving { signer, rounds: possible_rounds(network).min(most), lists_edges: options.halving_edges })
        };
        self.plan(budget, |is_first, budget| {
            // Unless the user wants the rounds, those after the first stop where their budget does.
            let most_rounds = if options.halving_edges || self.follows_paper() {
                usize::MAX
            } else {
                affordable_rounds(sweep, budget.affordable() * halving * Halving::ROUNDS).max(1)
            };
            match is_first {
                _ if !options.polishes() => vec![(halve(usize::MAX), 0.0..1.0)],
                false => vec![(Swaps, 0.0..1.0)],
                true if options.skips_walk => vec![(Greedy, 0.0..greedy), (Swaps, greedy + halving..1.0)],
                true => vec![
                    (Greedy, 0.0..greedy),
                    (halve(most_rounds), greedy..greedy + halving),
                    (Swaps, greedy + halving..1.0),
                ],
            }
        })
    }
}

/// How many weightings the average edge is in.
pub(super) fn weightings_per_edge(weightings: &[Vec<f64>]) -> f64 {
    let counts = (0..weightings[0].len()).map(|edge| weightings.iter().filter(|weights| weights[edge] > 0.0).count());
    let (total, edges) = counts.fold((0, 0), |(total, edges), count| (total + count, edges + usize::from(count > 0)));
    total as f64 / edges as f64
}

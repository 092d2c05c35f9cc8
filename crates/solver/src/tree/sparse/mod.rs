//! Simulated annealing of a spanning tree with no dense matrix. None of it is in the paper.
//!
//! It runs in [`rounds`] of two kinds. Resampling of [`parents`] keeps every vertex's share of its degree in the tree
//! low, which is most of thinness. Then, if the graph has compact regions, as an expander has not, [`patching`] anneals
//! a few hundred vertices at a time on their exact barrier. Between rounds, probes estimate the top of the tree's
//! spectrum, and the edges with much [`energy`] in them are penalised. The thinnest tree that was measured is returned.

mod adjacency;
mod energy;
mod parents;
mod patch;
mod patching;
mod region;
mod root_paths;
mod rounds;

use self::adjacency::{Adjacency, Parent};
use self::energy::Refresh;
use self::region::Region;
use self::rounds::Rounds;
use super::{Tree, minimum_tree};
use crate::budget::{Budget, Goal};
use crate::probes::{GraphProbes, Probed};
use crate::random::Seed;
use crate::walk::Log;

/// Which rounds run, and how their trees are compared.
struct Tuning {
    /// The share of the work that goes to the resampling of parents, where patches follow.
    resampling_share: f64,
    /// The measurement by which trees are compared. Fewer steps underestimate the thinness more.
    measurement: Refresh,
    /// The rounds of resampling between two measurements. Every round of patches is measured.
    rounds_per_measurement: u64,
    /// The share of the work between two checkpoints.
    checkpoint_share: f64,
    /// The regions that are grown to tell whether patches suit the graph.
    sampled_regions: usize,
    /// Patches are used if the cores of those regions hold this share of their vertices' arcs, on average. About there
    /// they gain as much as resampling does in the same time.
    least_closure: f64,
    /// An edge is taken to cross a narrow cut if its leverage is over this many times the sum of its shares of its
    /// ends' degrees.
    narrow_cut: f32,
}

const TUNING: Tuning = Tuning {
    resampling_share: 0.12,
    measurement: Refresh { noise: 1.0, steps: 24 },
    rounds_per_measurement: 12,
    checkpoint_share: 0.05,
    sampled_regions: 8,
    least_closure: 0.55,
    narrow_cut: 4.0,
};

/// A first tree within the edges `allowed`: their minimum spanning tree under the leverages, improved by resampling of
/// parents. `known` is that minimum tree, if the caller has it. Past the time limit the outcome is not measured, and
/// its value is infinite.
pub(crate) fn first_tree(
    graph: &GraphProbes,
    allowed: &[usize],
    known: Option<&[usize]>,
    budget: Budget,
    goal: Goal,
    log: Log,
) -> Tree {
    let ends = |edge: usize| graph.topology.ends[edge].map(|end| end as usize);
    let edges = match known {
        Some(edges) => edges.to_vec(),
        None => {
            minimum_tree(graph.topology.vertices, allowed.iter().copied(), &graph.leverages(), &graph.must_keep, ends)
        }
    };
    let mut penalties = vec![f32::INFINITY; graph.topology.ends.len()];
    for &edge in allowed {
        penalties[edge] = 0.0;
    }
    let search = SparseSearch { adjacency: Adjacency::new(graph), has_patches: false };
    if budget.clock().has_stopped() {
        return Tree {
            edges: resample_unmeasured(&search.adjacency, &edges, penalties, budget.seed),
            value: f64::INFINITY,
        };
    }
    search.anneal(Tree { edges, value: f64::INFINITY }, penalties, budget, goal, log)
}

/// One cold resampling of the parents, for when there is no time to measure what it does. Resampling sees only degrees,
/// so it may then add no edge of a narrow cut.
fn resample_unmeasured(adjacency: &Adjacency, tree: &[usize], mut penalties: Vec<f32>, seed: Seed) -> Vec<usize> {
    for (edge, (penalty, leverage)) in (0..).zip(penalties.iter_mut().zip(adjacency.graph.leverages())) {
        let shares = adjacency.ends(edge).map(|end| adjacency.degree_share(edge, end as u32));
        if leverage > TUNING.narrow_cut * shares.iter().sum::<f32>() {
            *penalty = f32::INFINITY;
        }
    }
    // A vertex can always keep its parent, and so is never driven to a heavy edge.
    for &edge in tree {
        penalties[edge] = 0.0;
    }
    let mut rounds = Rounds::new(adjacency, tree, penalties, 1.0);
    rounds.resample_parents(adjacency, 1.0, seed);
    rounds.edges()
}

pub(crate) struct SparseSearch<'a> {
    adjacency: Adjacency<'a>,
    /// Whether rounds of patches follow the resampling of parents.
    pub has_patches: bool,
}

impl<'a> SparseSearch<'a> {
    pub fn new(graph: &'a GraphProbes) -> Self {
        let adjacency = Adjacency::new(graph);
        Self { has_patches: mean_closure(&adjacency) >= TUNING.least_closure, adjacency }
    }

    /// A tree that is no thicker than `start`, as far as the estimates tell.
    pub fn polish(self, start: Tree, budget: Budget, goal: Goal, log: Log) -> Tree {
        let penalties = vec![0.0; self.adjacency.graph.topology.ends.len()];
        self.anneal(start, penalties, budget, goal, log)
    }

    /// A `start` of infinite value is measured, and gets one round whatever the budget, which mostly thins it greatly.
    fn anneal(&self, start: Tree, penalties: Vec<f32>, budget: Budget, goal: Goal, log: Log) -> Tree {
        let adjacency = &self.adjacency;
        let resampling_end = if self.has_patches { TUNING.resampling_share } else { 1.0 };
        let is_unmeasured = start.value.is_infinite();
        let save_point = log.journal.save_point("rounds", budget.seed);
        let (mut rounds, mut best, mut number) = save_point.resumed().unwrap_or_else(|| {
            let mut rounds = Rounds::new(adjacency, &start.edges, penalties, start.value.min(1.0));
            let value =
                if is_unmeasured { rounds.measure(adjacency, TUNING.measurement, budget.seed) } else { start.value };
            (rounds, Tree { value: value.min(1.0), ..start }, 0u64)
        });
        let mut done = budget.advance(rounds.spent / budget.work);
        let mut saved_at = done;
        while (done < 1.0 || (number == 0 && is_unmeasured)) && !goal.is_met(best.value) {
            number += 1;
            let seed = budget.seed.derive(number);
            let is_measured = if done < resampling_end || number == 1 {
                rounds.resampling_round(adjacency, (done / resampling_end).min(1.0), seed);
                number.is_multiple_of(TUNING.rounds_per_measurement)
                    || budget.advance(rounds.spent / budget.work) >= resampling_end
            } else {
                let patched = (done - resampling_end) / (1.0 - resampling_end);
                rounds.patching_round(adjacency, patched, seed, |spent| budget.is_spent(spent));
                true
            };
            if is_measured {
                let value = rounds.measure(adjacency, TUNING.measurement, seed.derive(u64::MAX));
                best.offer(Tree { edges: rounds.edges(), value }, goal);
                log.reporter.found(best.value, || best.answer());
            }
            done = budget.advance(rounds.spent / budget.work);
            if done >= saved_at + TUNING.checkpoint_share && done < 1.0 {
                saved_at = done;
                save_point.save(&(&rounds, &best, number));
            }
        }
        best
    }
}

/// The mean [closure](Region::closure) of a few evenly spaced regions. It is high on a mesh, and low on an expander.
fn mean_closure(adjacency: &Adjacency) -> f64 {
    let (n, samples) = (adjacency.vertices(), TUNING.sampled_regions);
    let mut region = Region::new(n);
    let no_tree = vec![Parent::OF_ROOT; n];
    let mut total = 0.0;
    for sample in 0..samples {
        region.grow(adjacency, &no_tree, ((2 * sample + 1) * n / (2 * samples)) as u32);
        total += region.closure(adjacency);
    }
    total / samples as f64
}

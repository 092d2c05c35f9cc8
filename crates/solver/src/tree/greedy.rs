//! Kruskal's algorithm on the [barrier](super::barrier): of the edges that join two components, take the one that
//! raises the barrier least. When no edge fits under the ceiling, the ceiling is raised.
//!
//! It is a lazy greedy. Costs almost never fall as the forest grows, so an edge's cost is brought up to date only when
//! the edge reaches the top of the heap.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use signwalk_numerics::Components;

use super::Tree;
use super::barrier::{Barrier, Spectra};
use crate::budget::Budget;
use crate::family::{GraphFamily, Network};
use crate::run::Reporter;

/// How the ceiling is set.
struct Tuning {
    /// The first ceiling, as a multiple of the largest leverage in the minimum spanning tree. No tree is thinner than
    /// that leverage, and good ones are two to three times as thick.
    first_ceiling: f64,
    /// The factor by which the ceiling is raised. A lower one keeps it tighter, at the cost of more rebuilds.
    ceiling_growth: f64,
    /// No tree is thicker than 1, so a ceiling this high means that floating point has failed.
    last_ceiling: f64,
    /// An edge fits if it uses less than this share of the room under the ceiling. A lower share raises the ceiling
    /// sooner.
    most_leverage: f64,
}

const TUNING: Tuning = Tuning { first_ceiling: 2.5, ceiling_growth: 1.2, last_ceiling: 8.0, most_leverage: 0.8 };

/// An edge, and its cost when it was last looked at. The cheapest is the greatest.
#[derive(PartialEq)]
struct Candidate {
    cost: f64,
    edge: usize,
}

impl Eq for Candidate {}

impl Ord for Candidate {
    fn cmp(&self, other: &Self) -> Ordering {
        other.cost.total_cmp(&self.cost).then(other.edge.cmp(&self.edge))
    }
}

impl PartialOrd for Candidate {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A thin spanning tree of `family`'s graph that uses only the edges `allowed`, which must span it and
/// include those that must be kept.
pub(crate) fn greedy(family: &GraphFamily, allowed: &[usize], budget: Budget, reporter: Reporter) -> Tree {
    let (network, leverages) = (&family.network, family.leverages());
    let leverage = |edge: usize| leverages.iter().map(|of| of[edge]).fold(0.0, f64::max);
    let mut by_leverage = allowed.to_vec();
    by_leverage.sort_by(|&a, &b| leverage(a).total_cmp(&leverage(b)));

    let minimum_tree = Components::new(network.vertices).forest(by_leverage.iter().copied(), |edge| network.ends[edge]);
    let mut ceiling = TUNING.first_ceiling * minimum_tree.last().map_or(1.0, |&edge| leverage(edge)).max(1e-12);

    let mut components = Components::new(network.vertices);
    let mut chosen = components.forest(network.kept_edges(), |edge| network.ends[edge]);
    if !chosen.is_empty() {
        ceiling = ceiling.max(TUNING.ceiling_growth * Tree::measured(family, chosen.clone()).value);
    }
    'ceilings: while chosen.len() < network.order() && ceiling < TUNING.last_ceiling && !budget.clock().has_stopped() {
        let mut barriers = Spectra::of(family, &chosen).barriers(family, ceiling);
        let candidate = |barriers: &[Barrier], edge: usize| {
            Some(Candidate { cost: barrier_increase(network, barriers, edge), edge })
                .filter(|candidate| candidate.cost.is_finite())
        };
        let mut heap: BinaryHeap<Candidate> = allowed.iter().filter_map(|&edge| candidate(&barriers, edge)).collect();
        while let Some(Candidate { edge, .. }) = heap.pop() {
            let [u, v] = network.ends[edge];
            let Some(fresh) = candidate(&barriers, edge).filter(|_| components.find(u) != components.find(v)) else {
                continue;
            };
            if heap.peek().is_some_and(|next| next.cost < fresh.cost) {
                heap.push(fresh);
                continue;
            }
            components.join(u, v);
            chosen.push(edge);
            for (barrier, weights) in barriers.iter_mut().zip(&network.weightings) {
                barrier.stage(u, v, weights[edge]);
                barrier.commit();
            }
            if budget.advance(chosen.len() as f64 / network.order() as f64) >= 1.0 {
                break 'ceilings;
            }
        }
        ceiling *= TUNING.ceiling_growth;
    }
    // After a stop, or where floating point has failed, the edges of least leverage complete the tree.
    chosen.extend(components.forest(by_leverage.into_iter(), |edge| network.ends[edge]));
    let tree = Tree::measured(family, chosen);
    reporter.found(tree.value, || tree.answer());
    tree
}

/// What an edge would add to the barriers of all weightings, or infinity if it does not fit.
fn barrier_increase(network: &Network, barriers: &[Barrier], edge: usize) -> f64 {
    let [u, v] = network.ends[edge];
    let terms =
        barriers.iter().zip(&network.weightings).map(|(barrier, weights)| barrier.edge_terms(u, v, weights[edge]));
    terms
        .map(|[leverage, slope]| if leverage < TUNING.most_leverage { slope / (1.0 - leverage) } else { f64::INFINITY })
        .sum()
}

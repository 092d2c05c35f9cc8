//! Kruskal's algorithm on the barrier: of the edges that join two components, take the one that raises it least.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use signwalk_numerics::Components;

use super::Tree;
use super::barrier::{Barrier, Spectra};
use crate::budget::Budget;
use crate::family::{GraphFamily, Network};
use crate::run::Reporter;

/// An edge that would use more than this share of the room under the ceiling raises the ceiling instead.
const FULL: f64 = 0.8;

/// An edge, and its cost when it was last looked at. The cheapest is the greatest.
#[derive(PartialEq)]
struct Offer(f64, usize);

impl Eq for Offer {}

impl Ord for Offer {
    fn cmp(&self, other: &Self) -> Ordering {
        other.0.total_cmp(&self.0).then(other.1.cmp(&self.1))
    }
}

impl PartialOrd for Offer {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A thin spanning tree of `family`'s graph that uses only the edges `allowed`, which must span it.
pub(crate) fn greedy(family: &GraphFamily, allowed: &[usize], budget: Budget, reporter: Reporter) -> Tree {
    let (network, leverages) = (&family.network, family.leverages());
    let leverage = |edge: usize| leverages.iter().map(|of| of[edge]).fold(0.0, f64::max);
    let mut by_leverage = allowed.to_vec();
    by_leverage.sort_by(|&a, &b| leverage(a).total_cmp(&leverage(b)));

    // No tree is thinner than the heaviest edge of the lightest tree, and good ones are two to three times that.
    let lightest = Components::new(network.vertices).forest(by_leverage.iter().copied(), |edge| network.ends[edge]);
    let mut ceiling = 2.5 * lightest.last().map_or(1.0, |&edge| leverage(edge)).max(1e-12);

    let mut components = Components::new(network.vertices);
    let mut chosen: Vec<usize> = Vec::new();
    'ceilings: while chosen.len() < network.order() && ceiling < 8.0 && !budget.clock().has_stopped() {
        let mut barriers = Spectra::of(family, &chosen).barriers(family, ceiling);
        let offer = |barriers: &[Barrier], edge: usize| {
            Some(Offer(rise(network, barriers, edge), edge)).filter(|offer| offer.0.is_finite())
        };
        let mut offers: BinaryHeap<Offer> = allowed.iter().filter_map(|&edge| offer(&barriers, edge)).collect();
        // Costs all but never fall as the forest grows, so a stale offer need not be looked at until it is the best.
        while let Some(Offer(_, edge)) = offers.pop() {
            let [u, v] = network.ends[edge];
            let Some(fresh) = offer(&barriers, edge).filter(|_| components.find(u) != components.find(v)) else {
                continue;
            };
            if offers.peek().is_some_and(|next| next.0 < fresh.0) {
                offers.push(fresh);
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
        ceiling *= 1.2;
    }
    // After a stop, or where floating point has failed, the lightest edges complete the tree.
    chosen.extend(components.forest(by_leverage.into_iter(), |edge| network.ends[edge]));
    let tree = Tree::measured(family, chosen);
    reporter.found(tree.value);
    tree
}

fn rise(network: &Network, barriers: &[Barrier], edge: usize) -> f64 {
    let [u, v] = network.ends[edge];
    let strains =
        barriers.iter().zip(&network.weightings).map(|(barrier, weights)| barrier.strain(u, v, weights[edge]));
    strains.map(|[load, stress]| if load < FULL { stress / (1.0 - load) } else { f64::INFINITY }).sum()
}

//! Kruskal's algorithm on the barrier: of the edges that join two components, take the one that raises it least.

use rayon::prelude::*;

use super::barrier::Barrier;
use super::{Tree, forest};
use crate::family::{Family, GraphFamily, Part};
use crate::linalg::for_each;
use crate::problem::Components;
use crate::task::Task;

/// An edge that would use more than this share of the room under the ceiling raises the ceiling instead.
const FULL: f64 = 0.8;

/// A thin spanning tree of `family`'s graph that uses only the edges `allowed`, which must span it.
pub(crate) fn greedy(family: &GraphFamily, allowed: &[usize], task: &Task) -> Tree {
    let candidates = family.network.restricted(allowed);
    let leverages = family.leverages();
    let leverage = |edge: usize| leverages.iter().map(|of| of[allowed[edge]]).fold(0.0, f64::max);
    let mut open: Vec<usize> = (0..allowed.len()).collect();
    open.sort_by(|&a, &b| leverage(a).total_cmp(&leverage(b)));

    // No tree is thinner than the heaviest edge of the lightest tree, and good ones are two to three times that.
    let lightest = forest(&candidates, &mut Components::new(candidates.vertices), open.iter().copied());
    let mut ceiling = crate::knob("ceil", 2.5) * lightest.last().map_or(1.0, |&edge| leverage(edge)).max(1e-12);

    let mut components = Components::new(candidates.vertices);
    let mut chosen: Vec<usize> = Vec::new();
    'ceilings: while !open.is_empty() && ceiling < 8.0 && !task.stopped() {
        let sum = family.restricted(&chosen).summed(Part::Mass, &vec![1.0; chosen.len()]);
        let weightings = (0..leverages.len()).into_par_iter();
        let mut barriers: Vec<Barrier> =
            weightings.map(|j| Barrier::new(family, &candidates, j, &sum, ceiling)).collect();
        while let Some(edge) = cheapest(&barriers, &open) {
            components.join(candidates.ends[edge][0], candidates.ends[edge][1]);
            chosen.push(allowed[edge]);
            open.retain(|&e| components.find(candidates.ends[e][0]) != components.find(candidates.ends[e][1]));
            for_each(&mut barriers, candidates.order() >= 128, |barrier| barrier.add(&candidates, edge, &open));
            if task.advance(chosen.len() as f64 / candidates.vertices as f64) >= 1.0 {
                break 'ceilings;
            }
        }
        ceiling *= crate::knob("raise", 1.2);
    }
    // After a stop, or where floating point has failed, the lightest edges complete the tree.
    chosen.extend(forest(&candidates, &mut components, open.into_iter()).iter().map(|&edge| allowed[edge]));
    let tree = Tree::measured(family, chosen);
    task.found(tree.value);
    tree
}

fn cheapest(barriers: &[Barrier], open: &[usize]) -> Option<usize> {
    let rise = |barrier: &Barrier, edge: usize| {
        if barrier.load[edge] < FULL { barrier.stress[edge] / (1.0 - barrier.load[edge]) } else { f64::INFINITY }
    };
    let mut best = (f64::INFINITY, None);
    for &edge in open {
        let cost: f64 = barriers.iter().map(|barrier| rise(barrier, edge)).sum();
        if cost < best.0 {
            best = (cost, Some(edge));
        }
    }
    best.1
}

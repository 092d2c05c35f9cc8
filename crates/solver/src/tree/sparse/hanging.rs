//! A spanning tree whose vertices change their parents.
//!
//! The tree is hung from a random root, and its vertices are ranked depth first. A vertex may then take any neighbour of
//! a lower rank for its parent, and the whole stays a tree. So a swap needs no search for its cycle.

use super::layout::{Layout, NONE};
use crate::random::Random;

impl Layout<'_> {
    /// Each vertex's share of its degree that is in the tree, by weighting.
    pub fn loads(&self, tree: &[u32]) -> Vec<f32> {
        let mut loads = vec![0.0; self.inverses.len()];
        tree.iter().for_each(|&edge| self.shift(self.weightings, &mut loads, self.ends(edge), edge, 1.0));
        loads
    }

    #[inline(always)]
    fn shift(&self, w: usize, loads: &mut [f32], ends: [usize; 2], edge: u32, sign: f32) {
        for end in ends {
            for j in 0..w {
                loads[end * w + j] += sign * self.weights[edge as usize * w + j] * self.inverses[end * w + j];
            }
        }
    }

    /// Redraws every parent, by the Boltzmann weights of `Σ (load/unit)⁴ + Σ tolls`.
    pub fn rehung(&self, tree: &[u32], tolls: &[f32], unit: f32, temperature: f32, random: &mut Random) -> Vec<u32> {
        match self.weightings {
            1 => self.redraw(1, tree, tolls, unit.powi(-4), temperature, random),
            2 => self.redraw(2, tree, tolls, unit.powi(-4), temperature, random),
            w => self.redraw(w, tree, tolls, unit.powi(-4), temperature, random),
        }
    }

    /// Inlined, so that the usual numbers of weightings are constants.
    #[inline(always)]
    fn redraw(
        &self,
        w: usize,
        tree: &[u32],
        tolls: &[f32],
        price: f32,
        temperature: f32,
        random: &mut Random,
    ) -> Vec<u32> {
        let ((ranks, above), mut loads) = (self.hung(tree, random), self.loads(tree));
        let power = |load: f32| (load * load) * (load * load);
        let (mut offers, mut redrawn) = (Vec::new(), Vec::with_capacity(tree.len()));
        for (u, &[parent, edge]) in above.iter().enumerate().filter(|(_, above)| above[0] != NONE) {
            self.shift(w, &mut loads, [u, parent as usize], edge, -1.0);
            let (arcs, mut count) = (self.arcs(u), 0);
            offers.resize(offers.len().max(arcs.len()), [0; 2]);
            for &arc in arcs {
                offers[count] = arc;
                count += usize::from(ranks[arc[0] as usize] < ranks[u]);
            }
            let (first, mut least, mut best) = (random.bits() as usize >> 1, f32::INFINITY, [parent, edge]);
            for (index, &[v, edge]) in offers[..count].iter().enumerate() {
                let mut rise = 0.0;
                for j in 0..w {
                    let (here, there, weight) = (u * w + j, v as usize * w + j, self.weights[edge as usize * w + j]);
                    rise += power(loads[here] + weight * self.inverses[here]);
                    rise += power(loads[there] + weight * self.inverses[there]) - power(loads[there]);
                }
                let cost = price * rise + tolls[edge as usize] + temperature * self.variate(first + index);
                (least, best) = std::hint::select_unpredictable(cost < least, (cost, [v, edge]), (least, best));
            }
            self.shift(w, &mut loads, [u, best[0] as usize], best[1], 1.0);
            redrawn.push(best[1]);
        }
        redrawn
    }
}

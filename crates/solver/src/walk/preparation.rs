//! Preparation: `c ← c − t`, `s ← s + t/a`, with `x` held still. It pays where `Tr Aᵢ(S₃ − S₄) < aτᵢ`.

use super::epoch::{Epoch, RESERVE};
use crate::family::Family;
use crate::linalg::dot;
use crate::potential::K;

/// Prepares all the items for which it pays, each by the same share of its reserve, if that lowers the potential.
pub(super) fn step<F: Family>(epoch: &mut Epoch<F>) -> bool {
    let state = epoch.state.clone();
    let slopes: Vec<f64> = epoch.slopes[K]
        .iter()
        .zip(&epoch.potential.tau)
        .map(|(slope, tau)| slope - epoch.reserve_scale * tau)
        .collect();
    let pays = |i: usize| state.is_active(i) && slopes[i] < 0.0;
    let whole: Vec<f64> = (0..slopes.len()).map(|i| if pays(i) { RESERVE - state.spent[i] } else { 0.0 }).collect();
    let slope = dot(&whole, &slopes);
    if slope.is_nan() || slope >= 0.0 {
        return false;
    }

    let mut response = whole.clone();
    epoch.potential.respond(&mut [&mut vec![0.0; whole.len()], &mut response]);
    let newton = (-slope / dot(&whole, &response).max(0.0)).min(1.0);
    let candidates = [newton, 0.3 * newton].into_iter().map(|share| {
        let mut next = state.clone();
        next.spent.iter_mut().zip(&whole).for_each(|(spent, whole)| *spent = (*spent + share * whole).min(RESERVE));
        next
    });
    // Smaller gains would only put off the end of an epoch that has stalled.
    let taken = epoch.descend(candidates, 1e-3);
    if taken {
        epoch.moves.preparations += (0..slopes.len()).filter(|&i| pays(i)).count() as u64;
    }
    taken
}

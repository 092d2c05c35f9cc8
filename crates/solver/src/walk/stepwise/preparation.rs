//! Preparation (Section 2.3): `c ← c − t` and `s ← s + t/a`, with `x` fixed.
//!
//! Its derivative is `Tr Aᵢ(S₃ − S₄)/a − τᵢ`, as in (7.2). Lines 15 to 20 of Algorithm 1 test one item at a time, by a
//! difference of two values. We have the derivative, so we prepare all the items for which it is negative at once, by
//! a Newton step on the model Hessian.

use super::epoch::Epoch;
use super::tuning::TUNING;
use crate::family::Family;
use crate::linalg::dot;
use crate::potential::K;
use crate::walk::RESERVE;

/// Spends the same share of the reserve of every item with a negative derivative, if that lowers the potential.
pub(super) fn step<F: Family>(epoch: &mut Epoch<F>) -> bool {
    let state = epoch.state.clone();
    let slopes: Vec<f64> = epoch.slopes[K]
        .iter()
        .zip(&epoch.potential.tau)
        .map(|(slope, tau)| slope - epoch.reserve_scale * tau)
        .collect();
    let descends = |i: usize| state.is_active(i) && slopes[i] < 0.0;
    let remaining: Vec<f64> =
        (0..slopes.len()).map(|i| if descends(i) { RESERVE - state.spent[i] } else { 0.0 }).collect();
    let slope = dot(&remaining, &slopes);
    if slope.is_nan() || slope >= 0.0 {
        return false;
    }

    let mut response = remaining.clone();
    epoch.potential.respond(&mut [&mut vec![0.0; remaining.len()], &mut response]);
    let newton = (-slope / dot(&remaining, &response).max(0.0)).min(1.0);
    let candidates = [newton, TUNING.preparation_backtrack * newton].into_iter().map(|share| {
        let mut next = state.clone();
        for (spent, remaining) in next.spent.iter_mut().zip(&remaining) {
            *spent = (*spent + share * remaining).min(RESERVE);
        }
        next
    });
    let taken = epoch.descend(candidates, TUNING.preparation_decrease);
    if taken {
        epoch.moves.preparations += (0..slopes.len()).filter(|&i| descends(i)).count() as u64;
    }
    taken
}

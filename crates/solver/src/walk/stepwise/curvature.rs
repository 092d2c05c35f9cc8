//! The curvature step (2.10): `x ← x ± th` and `s ← s + t²h²`, along the direction `h ⊥ x` of least curvature.
//!
//! By (6.12) the Hessian is the response of the centres to the force (6.3), less `2a·diag τ`. The paper forms it by
//! finite differences and takes a step of fixed length. We apply a model of the response inside the Lanczos method, and
//! choose the length by a backtracking line search from the first face or the end of a reserve, so that one step can
//! finish an item. The model only proposes: a step is taken if it lowers the true potential.

use super::epoch::{Epoch, State};
use super::tuning::TUNING;
use crate::family::Family;
use crate::linalg::{add_scaled, dot, lowest_eigenpair};
use crate::potential::{H, K};
use crate::random::Random;
use crate::walk::RESERVE;

/// A step that ends this near a face was aimed at it, and missed only by rounding.
const FACE_TOLERANCE: f64 = 1e-12;

/// Takes one step if it lowers the potential.
pub(super) fn step<F: Family>(epoch: &mut Epoch<F>, random: &mut Random) -> bool {
    let Some((curvature, direction)) = lowest_direction(epoch, random) else { return false };
    let state = epoch.state.clone();
    let slope: f64 =
        (0..direction.len()).map(|i| direction[i] * (epoch.slopes[H][i] - 2.0 * state.x[i] * epoch.slopes[K][i])).sum();
    let predicted = |length: f64| length * (slope + 0.5 * curvature * length);

    let (forward, backward) = (longest_step(&state, &direction, 1.0), -longest_step(&state, &direction, -1.0));
    let lengths = (0..=TUNING.backtracks)
        .map(|backtracks| 0.5f64.powi(backtracks))
        .map(|share| (share * forward, share * backward));
    let better =
        lengths.map(|(forward, backward)| if predicted(forward) <= predicted(backward) { forward } else { backward });
    // The full step is tried even if the model predicts a rise. Reaching a face deletes the rest of that item's
    // reserve, which lowers the potential (Lemma 4.4) in a way that the model does not see.
    let promising = better.enumerate().filter(|&(backtracks, length)| backtracks == 0 || predicted(length) < 0.0);
    let taken =
        epoch.descend(promising.map(|(_, length)| moved(&state, &direction, length)), TUNING.curvature_decrease);
    if taken {
        epoch.moves.curvature_steps += 1;
        let arrived = epoch.state.x.iter().zip(&state.x).filter(|(now, before)| now.abs() >= 1.0 && before.abs() < 1.0);
        epoch.moves.roundings += arrived.count() as u64;
    }
    taken
}

/// The model Hessian's lowest eigenpair on the active items, perpendicular to `x`.
fn lowest_direction<F: Family>(epoch: &mut Epoch<F>, random: &mut Random) -> Option<(f64, Vec<f64>)> {
    let Epoch { potential, state, reserve_scale, passes, .. } = epoch;
    let active: Vec<f64> = (0..state.x.len()).map(|item| f64::from(state.is_active(item))).collect();
    let radial: Vec<f64> = state.x.iter().zip(&active).map(|(x, active)| x * active).collect();
    let squared_radius = dot(&radial, &radial);
    let dimension = active.iter().sum::<f64>() as usize - usize::from(squared_radius > 0.0);
    let project = |h: &mut [f64]| {
        for (h, active) in h.iter_mut().zip(&active) {
            *h *= active;
        }
        if squared_radius > 0.0 {
            add_scaled(h, -dot(h, &radial) / squared_radius, &radial);
        }
    };

    let mut start: Vec<f64> = active.iter().map(|_| random.signed()).collect();
    project(&mut start);
    let mut in_k = vec![0.0; active.len()];
    let (curvature, mut direction) = lowest_eigenpair(start, dimension.min(TUNING.lanczos_steps), |h, image| {
        image.copy_from_slice(h);
        for i in 0..h.len() {
            in_k[i] = -2.0 * state.x[i] * h[i];
        }
        potential.respond(&mut [image, &mut in_k]);
        for i in (0..h.len()).filter(|&i| active[i] > 0.0) {
            image[i] -= 2.0 * (state.x[i] * in_k[i] + *reserve_scale * potential.tau[i] * h[i]);
        }
        project(image);
        *passes += 1;
    })?;
    project(&mut direction);
    Some((curvature, direction))
}

/// How far the state can move along `sign · direction` before it meets a face or the end of a reserve.
fn longest_step(state: &State, direction: &[f64], sign: f64) -> f64 {
    let room = |(i, &h): (usize, &f64)| {
        let to_face = 1.0 - (sign * h).signum() * state.x[i];
        to_face.min((RESERVE - state.spent[i]).sqrt()) / h.abs()
    };
    direction.iter().enumerate().filter(|(_, h)| **h != 0.0).map(room).fold(f64::INFINITY, f64::min)
}

fn moved(state: &State, direction: &[f64], length: f64) -> State {
    let mut next = state.clone();
    for (i, &h) in direction.iter().enumerate() {
        let x = state.x[i] + length * h;
        next.x[i] = if x.abs() >= 1.0 - FACE_TOLERANCE { x.signum() } else { x };
        next.spent[i] = (state.spent[i] + (length * h).powi(2)).min(RESERVE);
    }
    next
}
